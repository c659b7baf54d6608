/** {@code ems play}: the arena in a window, on the public SDK alone. */
@NullMarked
package dev.ems.cli.play;

import org.jspecify.annotations.NullMarked;
