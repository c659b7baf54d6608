/** Checks the invariants from outside the engines, on every simulated run. */
@NullMarked
package dev.ems.sim.internal.check;

import org.jspecify.annotations.NullMarked;
