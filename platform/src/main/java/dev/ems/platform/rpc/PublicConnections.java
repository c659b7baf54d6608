package dev.ems.platform.rpc;

import com.google.common.net.InetAddresses;
import dev.ems.platform.startup.TrustedProxies;
import dev.ems.platform.work.FairQueue;
import dev.ems.protocol.internal.DropReason;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ServerChannel;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.haproxy.HAProxyMessage;
import io.netty.handler.codec.haproxy.HAProxyMessageDecoder;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A public port's TCP connections: where each comes from, and how many may stay open without being served. */
final class PublicConnections {
    /** Room for the handshakes of a failed mirror's players, who all arrive at once. */
    private static final int MAX_IDLE = 2048;

    private record Ends(
            @Nullable SocketAddress remote, @Nullable SocketAddress local) {}

    private final Map<Ends, Peer> peers = new ConcurrentHashMap<>();
    private final FairQueue<Peer> idle = new FairQueue<>(MAX_IDLE);
    private final PortPolicy policy;

    PublicConnections(PortPolicy policy) {
        this.policy = policy;
    }

    /** A listening socket whose connections come here before gRPC has them. */
    ServerChannel newServerChannel() {
        ServerChannel server = new NioServerSocketChannel();
        server.pipeline().addLast(new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object accepted) {
                Peer peer = new Peer((SocketChannel) accepted);
                peer.channel.pipeline().addFirst(peer);
                if (policy.proxies().sendsProxyProtocol(peer.address)) {
                    peer.channel.pipeline().addFirst(new HAProxyMessageDecoder());
                }
                context.fireChannelRead(accepted);
            }
        });
        return server;
    }

    /** The connection of a call, or null if it has closed. */
    @Nullable
    Peer of(Attributes call) {
        return peers.get(new Ends(call.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR), call.get(Grpc.TRANSPORT_ATTR_LOCAL_ADDR)));
    }

    /** One connection. */
    final class Peer extends SimpleChannelInboundHandler<HAProxyMessage> {
        private final Channel channel;
        private final Ends ends;
        private volatile InetAddress address;
        private int served;

        private Peer(SocketChannel channel) {
            this.channel = channel;
            this.ends = new Ends(channel.remoteAddress(), channel.localAddress());
            this.address = channel.remoteAddress().getAddress();
        }

        InetAddress address() {
            return address;
        }

        /** Counts the calls that have made their request and are not over. Without any, the connection is idle. */
        void serving(int change) {
            List<Peer> evicted = List.of();
            synchronized (this) {
                served += change;
                if (served == 0 && channel.isActive()) {
                    evicted = idle.add(TrustedProxies.networkOf(address), this, 1);
                } else {
                    idle.remove(this);
                }
            }
            evicted.forEach(peer -> peer.drop(DropReason.OVERFLOW));
        }

        /** Past gRPC's handler, which would wait for the connection's calls to end. */
        @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for it to close.
        void drop(DropReason reason) {
            policy.drops().count(reason);
            ChannelHandlerContext own = channel.pipeline().context(this);
            if (own != null) {
                own.close();
            }
        }

        @Override
        public void channelActive(ChannelHandlerContext context) {
            peers.put(ends, this);
            serving(0);
            context.fireChannelActive();
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            peers.remove(ends, this);
            serving(0);
            context.fireChannelInactive();
        }

        /** A proxy's own health check names no source. */
        @Override
        protected void channelRead0(ChannelHandlerContext context, HAProxyMessage header) {
            String source = header.sourceAddress();
            if (source != null && InetAddresses.isInetAddress(source)) {
                address = InetAddresses.forString(source);
                serving(0);
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (cause instanceof DecoderException) {
                drop(DropReason.MALFORMED);
            } else {
                context.fireExceptionCaught(cause);
            }
        }
    }
}
