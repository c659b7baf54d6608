/**
 * Rounds and the world clock. World time counts microseconds; nobody's wall clock has a part in it.
 */
@NullMarked
package dev.ems.protocol.internal.round;

import org.jspecify.annotations.NullMarked;
