/**
 * A client's logic, without I/O: messages and time go in, messages and deadlines come out. One thread owns an engine.
 * The game's threads meet it only in {@link dev.ems.client.internal.engine.Handle}.
 */
@NullMarked
package dev.ems.client.internal.engine;

import org.jspecify.annotations.NullMarked;
