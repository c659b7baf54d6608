package dev.ems.client.internal.net;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.Limits;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.nio.NioDatagramChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/** The one UDP socket of a session. Peers are punched from it, so the NAT shows them what it shows the referee. */
final class SessionSocket {
    private static final int READS_AT_ONCE = 64;

    private final Channel channel;
    private final List<InetSocketAddress> localAddresses;

    private SessionSocket(Channel channel, List<InetAddress> interfaces) {
        this.channel = channel;
        int port = ((InetSocketAddress) channel.localAddress()).getPort();
        this.localAddresses =
                interfaces.stream().map(ip -> new InetSocketAddress(ip, port)).toList();
    }

    /** Binds to loopback if that is where the cluster is, and otherwise to every interface. It may block briefly. */
    @SuppressWarnings("FutureReturnValueIgnored") // The listener passes the outcome on.
    static CompletableFuture<SessionSocket> open(
            EventLoop thread, InetAddress cluster, BiConsumer<InetSocketAddress, byte[]> receiver) {
        List<InetAddress> interfaces = cluster.isLoopbackAddress() ? List.of() : privateAddresses();
        ChannelFuture bound = new Bootstrap()
                .group(thread)
                .channel(NioDatagramChannel.class)
                // One byte over the limit, so that an oversized datagram is seen as such.
                .option(
                        ChannelOption.RECVBUF_ALLOCATOR,
                        new FixedRecvByteBufAllocator(Limits.DATAGRAM_BYTES + 1).maxMessagesPerRead(READS_AT_ONCE))
                .handler(new SimpleChannelInboundHandler<DatagramPacket>() {
                    @Override
                    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
                        receiver.accept(packet.sender(), ByteBufUtil.getBytes(packet.content()));
                    }

                    @Override
                    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                        // A send to a peer that cannot be reached. The link's own rules deal with that.
                        if (!(cause instanceof IOException)) {
                            context.fireExceptionCaught(cause);
                        }
                    }
                })
                .bind(cluster.isLoopbackAddress() ? new InetSocketAddress(cluster, 0) : new InetSocketAddress(0));
        CompletableFuture<SessionSocket> socket = new CompletableFuture<>();
        bound.addListener(done -> {
            if (done.isSuccess()) {
                socket.complete(new SessionSocket(bound.channel(), interfaces));
            } else {
                socket.completeExceptionally(new EmsException(
                        Reason.UNAVAILABLE,
                        "cannot open a UDP socket: " + done.cause().getMessage()));
            }
        });
        return socket;
    }

    private static List<InetAddress> privateAddresses() {
        try {
            return NetworkInterface.networkInterfaces()
                    .flatMap(NetworkInterface::inetAddresses)
                    .filter(InetAddress::isSiteLocalAddress)
                    .toList();
        } catch (SocketException noInterfaces) {
            return List.of();
        }
    }

    List<InetSocketAddress> localAddresses() {
        return localAddresses;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A datagram that cannot be sent is one more that is lost.
    void send(InetSocketAddress to, byte[] datagram) {
        if (channel.isWritable()) {
            channel.writeAndFlush(new DatagramPacket(Unpooled.wrappedBuffer(datagram), to));
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Nothing depends on when it has closed.
    void close() {
        channel.close();
    }
}
