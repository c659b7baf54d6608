/** Turns the timelines of a game with smoothing into what a view shows between rounds. */
@NullMarked
package dev.ems.client.internal.engine.drawing;

import org.jspecify.annotations.NullMarked;
