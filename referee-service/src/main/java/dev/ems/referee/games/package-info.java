/**
 * Finds the games that a mirror can run.
 */
@NullMarked
package dev.ems.referee.games;

import org.jspecify.annotations.NullMarked;
