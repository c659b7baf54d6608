/** Faults in the cluster and on players' machines, and the recovery that must follow. */
@NullMarked
package dev.ems.sim.internal.fault;

import org.jspecify.annotations.NullMarked;
