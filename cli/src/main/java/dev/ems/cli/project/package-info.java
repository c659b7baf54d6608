/** {@code ems new}: a studio's first project. */
@NullMarked
package dev.ems.cli.project;

import org.jspecify.annotations.NullMarked;
