/**
 * Encodes a game's records. The compact form travels between programs that run the same game version. The stored form
 * names each field, so that saves and checkpoints outlive changes to the records.
 */
@NullMarked
package dev.ems.protocol.internal.codec;

import org.jspecify.annotations.NullMarked;
