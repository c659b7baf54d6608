/**
 * Hashes, key derivation and signatures, all from the JDK or Bouncy Castle.
 */
@NullMarked
package dev.ems.protocol.internal.crypto;

import org.jspecify.annotations.NullMarked;
