/**
 * Sends a player to a world: picks the mirror and signs the ticket.
 */
@NullMarked
package dev.ems.auth.ticket;

import org.jspecify.annotations.NullMarked;
