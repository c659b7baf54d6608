/**
 * Tickets: the auth service's signed word that a key belongs to an account, for one session in one world.
 */
@NullMarked
package dev.ems.protocol.internal.ticket;

import org.jspecify.annotations.NullMarked;
