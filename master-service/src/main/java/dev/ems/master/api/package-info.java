/** The REST API, and the console page that is built on it. */
@NullMarked
package dev.ems.master.api;

import org.jspecify.annotations.NullMarked;
