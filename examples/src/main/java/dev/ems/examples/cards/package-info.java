/** A card game, which has only commands. */
@NullMarked
package dev.ems.examples.cards;

import org.jspecify.annotations.NullMarked;
