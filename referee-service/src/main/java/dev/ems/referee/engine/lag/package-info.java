/** The last ten minutes of each player's connection and of the mirror, for operators. Nothing here changes the world. */
@NullMarked
package dev.ems.referee.engine.lag;

import org.jspecify.annotations.NullMarked;
