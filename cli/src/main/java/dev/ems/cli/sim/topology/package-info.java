/** Reads a table of round trips between cities, as spreadsheets export it. */
@NullMarked
package dev.ems.cli.sim.topology;

import org.jspecify.annotations.NullMarked;
