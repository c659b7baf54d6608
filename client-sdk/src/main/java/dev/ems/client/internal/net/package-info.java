/**
 * Connects a client's engine to real sockets: gRPC over TLS for the auth service and the control stream, and one UDP
 * socket for the referee and every peer.
 */
@NullMarked
package dev.ems.client.internal.net;

import org.jspecify.annotations.NullMarked;
