/** A shooter with rewind, and a wall to hide behind. */
@NullMarked
package dev.ems.examples.shooter;

import org.jspecify.annotations.NullMarked;
