/** The referee's part in a world with turns. {@code Arbiter} runs inside a bucket, so every mirror decides alike. */
@NullMarked
package dev.ems.referee.engine.exchange;

import org.jspecify.annotations.NullMarked;
