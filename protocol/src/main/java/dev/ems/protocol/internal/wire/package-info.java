/**
 * Byte layouts. Fixed-width numbers are big-endian; a varint is unsigned LEB128, as in Protocol Buffers. Readers
 * throw {@link dev.ems.protocol.internal.RejectedException} on bad input, and nothing else.
 */
@NullMarked
package dev.ems.protocol.internal.wire;

import org.jspecify.annotations.NullMarked;
