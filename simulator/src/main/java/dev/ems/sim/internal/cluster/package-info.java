/**
 * The real referee, master and client engines, wired to the virtual network. Only the database and the auth service
 * are stand-ins, and they hold no protocol logic.
 */
@NullMarked
package dev.ems.sim.internal.cluster;

import org.jspecify.annotations.NullMarked;
