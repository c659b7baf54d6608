/** Commitments and reveals, in a world with an exchange. */
@NullMarked
package dev.ems.client.internal.engine.turns;

import org.jspecify.annotations.NullMarked;
