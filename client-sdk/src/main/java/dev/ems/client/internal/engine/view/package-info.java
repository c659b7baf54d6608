/** What a game sees of its session, and the mailboxes between the game's threads and the engine's. */
@NullMarked
package dev.ems.client.internal.engine.view;

import org.jspecify.annotations.NullMarked;
