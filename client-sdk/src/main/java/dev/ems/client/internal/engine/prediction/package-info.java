/** Avatars as the client works them out from inputs, before the referees have a say. */
@NullMarked
package dev.ems.client.internal.engine.prediction;

import org.jspecify.annotations.NullMarked;
