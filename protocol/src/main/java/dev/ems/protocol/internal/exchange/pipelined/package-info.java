/** Lee, Kozlowski, Lenker and Jamin's pipelined lockstep. */
@NullMarked
package dev.ems.protocol.internal.exchange.pipelined;

import org.jspecify.annotations.NullMarked;
