package dev.ems.referee.players;

import dev.ems.platform.startup.StartupFailure;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.referee.running.UnsentKind;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** The mirror's UDP socket. It has a thread of its own, so that TLS handshakes never make an update late. */
public final class PlayerSocket implements AutoCloseable {
    /** Asked of the system for each direction, and also the most that waits in this process to be sent. */
    private static final int BUFFER_BYTES = 4 * 1024 * 1024;

    private static final int READS_PER_TURN = 64;
    private static final int DATAGRAMS_PER_WRITE = 64;

    private static final int DATAGRAMS_PER_READ = 32;
    /** A round's updates arrive close together. Waking two threads for each would cost more than all the rest. */
    private static final long GATHER_NS = 2_000_000;

    private final EventLoopGroup thread = new MultiThreadIoEventLoopGroup(
            1,
            new DefaultThreadFactory("ems-udp", true),
            Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    private final AtomicBoolean flushDue = new AtomicBoolean();
    private final Queue<DatagramPacket> outbox = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unflushed = new AtomicInteger();
    private final RateLimitedLogger failureLog = new RateLimitedLogger(PlayerSocket.class);
    private final PlayerStreams connections;
    private final Channel channel;

    public PlayerSocket(InetSocketAddress address, PlayerStreams connections) {
        this.connections = connections;
        // One byte more than the limit, so that an oversized datagram is not cut down to a legal one.
        int room = Limits.DATAGRAM_BYTES + 1;
        Bootstrap socket = Epoll.isAvailable()
                ? new Bootstrap()
                        .channel(EpollDatagramChannel.class)
                        .option(EpollChannelOption.MAX_DATAGRAM_PAYLOAD_SIZE, room)
                : new Bootstrap().channel(NioDatagramChannel.class);
        ChannelFuture bound = socket.group(thread)
                .option(ChannelOption.SO_RCVBUF, BUFFER_BYTES)
                .option(ChannelOption.SO_SNDBUF, BUFFER_BYTES)
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(BUFFER_BYTES / 2, BUFFER_BYTES))
                .option(
                        ChannelOption.RECVBUF_ALLOCATOR,
                        new FixedRecvByteBufAllocator(Epoll.isAvailable() ? room * DATAGRAMS_PER_READ : room)
                                .maxMessagesPerRead(READS_PER_TURN))
                .handler(new Receiver())
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            stopThread();
            throw StartupFailure.cannotListen(address, "ems.referee.port", bound.cause());
        }
        this.channel = bound.channel();
    }

    /** It leaves with the next {@link #flush}. Never blocks, and any thread may call. */
    public void send(InetSocketAddress to, byte[] datagram) {
        int waiting = unflushed.incrementAndGet();
        if (waiting > BUFFER_BYTES / Limits.DATAGRAM_BYTES * 8) {
            unflushed.decrementAndGet();
            connections.unsent().count(UnsentKind.DATAGRAM);
            return;
        }
        outbox.add(new DatagramPacket(Unpooled.wrappedBuffer(datagram), to));
        if (waiting >= DATAGRAMS_PER_WRITE) {
            flush();
        }
    }

    /** Has the socket's thread send all that waits, in few system calls. */
    public void flush() {
        if (unflushed.get() > 0 && !flushDue.getAndSet(true) && !thread.isShuttingDown()) {
            thread.execute(this::writeOutbox);
        }
    }

    @Override
    public void close() {
        channel.close().awaitUninterruptibly(1, TimeUnit.SECONDS);
        stopThread();
    }

    private void stopThread() {
        thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A void promise hands its failure to the receiver below.
    private void writeOutbox() {
        flushDue.set(false);
        int written = 0;
        for (DatagramPacket packet = outbox.poll(); packet != null; packet = outbox.poll()) {
            unflushed.decrementAndGet();
            if (channel.isWritable()) {
                channel.write(packet, channel.voidPromise());
            } else {
                connections.unsent().count(UnsentKind.DATAGRAM);
            }
            if (++written % DATAGRAMS_PER_WRITE == 0) {
                channel.flush();
            }
        }
        channel.flush();
    }

    private final class Receiver extends SimpleChannelInboundHandler<DatagramPacket> {
        private long readAtNs;

        /** A datagram that comes alone is not kept waiting. */
        @Override
        public void channelReadComplete(ChannelHandlerContext context) {
            if (System.nanoTime() - readAtNs < GATHER_NS && !flushDue.get()) {
                LockSupport.parkNanos(GATHER_NS);
            }
            readAtNs = System.nanoTime();
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
            byte[] datagram = ByteBufUtil.getBytes(packet.content());
            try {
                DatagramHeader header = DatagramHeader.read(datagram);
                if (header.kind() == DatagramHeader.Kind.PING) {
                    byte[] pong =
                            DatagramHeader.Kind.PONG.header().u64(header.link()).toBytes();
                    send(packet.sender(), pong);
                    flush();
                } else {
                    connections.route(packet.sender(), header, datagram);
                }
            } catch (RejectedException e) {
                connections.drops().count(e.reason());
            }
        }

        /** A send to one unreachable address ends up here, and must not close the socket for everyone. */
        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            connections.unsent().count(UnsentKind.DATAGRAM);
            failureLog.report("a datagram could not be sent", cause);
        }
    }
}
