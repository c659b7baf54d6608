/**
 * The right to confirm rounds, which keeps a world to one lineage.
 *
 * <p>An epoch is not enough. A world's only mirror needs nobody's batches, so when it is cut off it goes on confirming,
 * while a spare that finds it silent founds the world again. So a referee confirms only under a lease in PostgreSQL, and
 * the database lets a world be founded again only once its members' leases have run out.
 *
 * <p>That alone would stop every world whenever the database is down. So the auth and master replicas act as grantors. One
 * that reaches the database renews the lease there on the referee's behalf. If they say that they cannot reach it either,
 * the referee extends its lease by itself. The database does not know of that, and so also waits until enough grantors
 * vouch that they have told nobody of an outage for the length of a lease. A lease that has once run out is renewed only
 * by the database.
 */
@NullMarked
package dev.ems.protocol.internal.lease;

import org.jspecify.annotations.NullMarked;
