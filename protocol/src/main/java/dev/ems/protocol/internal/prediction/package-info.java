/** The part of a world that a game's predicted rules may use, which is the same on referees and clients. */
@NullMarked
package dev.ems.protocol.internal.prediction;

import org.jspecify.annotations.NullMarked;
