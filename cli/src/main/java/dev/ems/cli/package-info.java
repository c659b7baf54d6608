/**
 * The {@code ems} command, and what its subcommands share.
 */
@NullMarked
package dev.ems.cli;

import org.jspecify.annotations.NullMarked;
