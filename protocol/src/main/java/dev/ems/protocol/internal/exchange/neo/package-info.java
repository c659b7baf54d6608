/** GauthierDickey, Zappala, Lo and Marr's NEO, which the Semi-Lock paper measures itself against. */
@NullMarked
package dev.ems.protocol.internal.exchange.neo;

import org.jspecify.annotations.NullMarked;
