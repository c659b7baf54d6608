/** The example games, and how they feel: measured on what a view returns at 60 frames a second. */
@NullMarked
package dev.ems.sim.internal.feel;

import org.jspecify.annotations.NullMarked;
