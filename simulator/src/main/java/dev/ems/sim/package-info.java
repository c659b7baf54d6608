/**
 * The test kit: runs a game on the real engines, on a virtual network and clock. Start at {@link
 * dev.ems.sim.Simulation}.
 */
@NullMarked
package dev.ems.sim;

import org.jspecify.annotations.NullMarked;
