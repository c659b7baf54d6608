/**
 * A command's life in a terminal: where logs go, and what Ctrl-C does.
 */
@NullMarked
package dev.ems.cli.terminal;

import org.jspecify.annotations.NullMarked;
