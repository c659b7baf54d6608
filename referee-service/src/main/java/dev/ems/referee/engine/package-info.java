/**
 * A mirror's part in one world, without I/O: messages and time go in, messages and deadlines come out. One thread
 * owns an engine, and nothing under this package blocks.
 */
@NullMarked
package dev.ems.referee.engine;

import org.jspecify.annotations.NullMarked;
