/**
 * The arena: a top-down shooter, and bots that play it. It uses only the public API, so it shows what a studio's own
 * game can do.
 */
@NullMarked
package dev.ems.examples.arena;

import org.jspecify.annotations.NullMarked;
