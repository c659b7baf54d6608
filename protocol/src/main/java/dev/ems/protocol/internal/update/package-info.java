/**
 * Signed updates, the hash chain that links them, and what is built on both: witness reports and evidence.
 */
@NullMarked
package dev.ems.protocol.internal.update;

import org.jspecify.annotations.NullMarked;
