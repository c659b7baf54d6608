/** Whole runs: a cluster under its invariants, a crowd, the weather and the report. */
@NullMarked
package dev.ems.sim.internal.run;

import org.jspecify.annotations.NullMarked;
