/** Baughman and Levine's asynchronous synchronization, as the PLS paper describes it. */
@NullMarked
package dev.ems.protocol.internal.exchange.asynchronous;

import org.jspecify.annotations.NullMarked;
