/**
 * Hostile clients, each built around the real client engine. They are here, and not in the SDK's jar, so that no game
 * ships them.
 */
@NullMarked
package dev.ems.sim.internal.cheat;

import org.jspecify.annotations.NullMarked;
