/**
 * gRPC over TLS for players and over mutual TLS between services. Handlers run on the network threads, so they must
 * not block.
 */
@NullMarked
package dev.ems.platform.rpc;

import org.jspecify.annotations.NullMarked;
