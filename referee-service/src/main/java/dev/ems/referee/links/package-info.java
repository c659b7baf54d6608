/**
 * A mirror's links to the other mirrors, to the master and to the auth service. Nothing here blocks a world's thread:
 * what cannot be sent is counted and dropped, and the engine repeats what matters.
 */
@NullMarked
package dev.ems.referee.links;

import org.jspecify.annotations.NullMarked;
