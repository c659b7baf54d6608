/**
 * The players' port: datagrams and control streams, checked and routed to their worlds.
 */
@NullMarked
package dev.ems.referee.players;

import org.jspecify.annotations.NullMarked;
