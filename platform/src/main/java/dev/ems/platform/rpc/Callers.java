package dev.ems.platform.rpc;

import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.net.InetSocketAddress;
import java.util.HexFormat;

/** Lets a gRPC method find out where its call comes from. */
public final class Callers implements ServerInterceptor {
    private static final Context.Key<String> NETWORK = Context.keyWithDefault("network", "");

    /** The caller's IPv4 address, or the first half of its IPv6 one, since a subscriber has all of the second. */
    public static String network() {
        return NETWORK.get();
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        byte[] address = call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR) instanceof InetSocketAddress from
                ? from.getAddress().getAddress()
                : new byte[0];
        return Contexts.interceptCall(
                Context.current().withValue(NETWORK, HexFormat.of().formatHex(address, 0, Math.min(8, address.length))),
                call,
                headers,
                next);
    }
}
