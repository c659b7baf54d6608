/** How peers exchange moves when they may not look ahead. {@link dev.ems.protocol.internal.exchange.ExchangeScheme} is the seam, and
 * each package below holds one scheme. The engines know schemes only through it.
 *
 * <p>Rounds, links and updates run as in an open world, but the updates are empty. Moves travel beside them as turn messages. */
@NullMarked
package dev.ems.protocol.internal.exchange;

import org.jspecify.annotations.NullMarked;
