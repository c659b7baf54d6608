/**
 * A virtual network and virtual clocks, on one thread and from one seed.
 */
@NullMarked
package dev.ems.sim.internal.net;

import org.jspecify.annotations.NullMarked;
