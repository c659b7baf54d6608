package dev.ems.protocol.internal;

import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;

/** For calls that somebody waits on. */
public final class GrpcChannels {
    private GrpcChannels() {}

    /**
     * Makes the next call dial anew. Once a dial has failed, gRPC fails each call with that old error until one of its
     * own ever rarer tries gets through, even if the service is back.
     */
    public static ManagedChannel forgetFailure(ManagedChannel channel) {
        if (channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE) {
            channel.enterIdle();
        }
        return channel;
    }
}
