package dev.ems.client.internal.net;

import io.grpc.EquivalentAddressGroup;
import io.grpc.NameResolver;
import io.grpc.Status;
import io.grpc.StatusOr;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Gives a channel its host's addresses. gRPC's own resolver takes only names that are legal in a URI, and so none with
 * an underscore, though container networks hand those out.
 */
final class HostResolver extends NameResolver {
    private final InetSocketAddress target;
    private final Executor lookups;
    private final Args channel;
    private @Nullable Listener2 listener;

    private HostResolver(InetSocketAddress target, Executor lookups, Args channel) {
        this.target = target;
        this.lookups = lookups;
        this.channel = channel;
    }

    static Factory of(InetSocketAddress target, Executor lookups) {
        return new Factory() {
            @Override
            public NameResolver newNameResolver(URI unused, Args channel) {
                return new HostResolver(target, lookups, channel);
            }

            @Override
            public String getDefaultScheme() {
                return "ems";
            }
        };
    }

    @Override
    public String getServiceAuthority() {
        return ServerTrust.CLUSTER_NAME;
    }

    @Override
    public void start(Listener2 started) {
        listener = started;
        refresh();
    }

    @Override
    public void refresh() {
        lookups.execute(() -> {
            ResolutionResult result =
                    ResolutionResult.newBuilder().setAddressesOrError(lookUp()).build();
            channel.getSynchronizationContext().execute(() -> {
                if (listener != null) {
                    listener.onResult2(result);
                }
            });
        });
    }

    private StatusOr<List<EquivalentAddressGroup>> lookUp() {
        try {
            InetAddress[] found = target.isUnresolved()
                    ? InetAddress.getAllByName(target.getHostString())
                    : new InetAddress[] {target.getAddress()};
            return StatusOr.fromValue(Arrays.stream(found)
                    .map(ip -> new EquivalentAddressGroup(new InetSocketAddress(ip, target.getPort())))
                    .toList());
        } catch (UnknownHostException e) {
            return StatusOr.fromStatus(
                    Status.UNAVAILABLE.withDescription("the host " + target.getHostString() + " cannot be found"));
        }
    }

    @Override
    public void shutdown() {
        listener = null;
    }
}
