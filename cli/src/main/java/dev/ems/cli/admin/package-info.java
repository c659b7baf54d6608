/** {@code ems admin}: the master's REST API from a terminal. */
@NullMarked
package dev.ems.cli.admin;

import org.jspecify.annotations.NullMarked;
