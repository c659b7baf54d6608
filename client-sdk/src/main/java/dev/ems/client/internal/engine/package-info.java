/** A player's client, without I/O. {@link dev.ems.client.internal.engine.ClientEngine} is the way in. Each package uses only those after it: {@code session}, {@code turns}, {@code peers}, {@code prediction}, {@code referee}, {@code view} and {@code output}. */
@NullMarked
package dev.ems.client.internal.engine;

import org.jspecify.annotations.NullMarked;
