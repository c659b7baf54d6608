/** Finding accounts, and telling why a player lags. */
@NullMarked
package dev.ems.master.player;

import org.jspecify.annotations.NullMarked;
