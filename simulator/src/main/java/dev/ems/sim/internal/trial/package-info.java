/** Each cheat against a small cluster, with real signatures, and what came of it. */
@NullMarked
package dev.ems.sim.internal.trial;

import org.jspecify.annotations.NullMarked;
