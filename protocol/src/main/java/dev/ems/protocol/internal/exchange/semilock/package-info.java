/** Shen, Das, Kumar and Wang's Semi-Lock. */
@NullMarked
package dev.ems.protocol.internal.exchange.semilock;

import org.jspecify.annotations.NullMarked;
