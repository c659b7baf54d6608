/**
 * The game API. A studio writes one deterministic {@link dev.ems.game.Game}, which referees load and clients link.
 *
 * <p>State, inputs, commands and events are plain records. Their fields may be primitives, strings, enums, other
 * records, and {@code List} or {@code Optional} of those. Nulls, NaN and infinities are refused.
 */
@NullMarked
package dev.ems.game;

import org.jspecify.annotations.NullMarked;
