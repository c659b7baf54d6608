/** Baughman and Levine's lockstep, as the PLS paper describes it. */
@NullMarked
package dev.ems.protocol.internal.exchange.lockstep;

import org.jspecify.annotations.NullMarked;
