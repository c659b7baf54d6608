/**
 * What each of this mirror's players may see and needs to be told. While a neighbour's link is direct and its rounds
 * have no conflict, that is nothing.
 */
@NullMarked
package dev.ems.referee.engine.interest;

import org.jspecify.annotations.NullMarked;
