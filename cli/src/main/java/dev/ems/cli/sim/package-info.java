/** {@code ems sim} and its subcommands. */
@NullMarked
package dev.ems.cli.sim;

import org.jspecify.annotations.NullMarked;
