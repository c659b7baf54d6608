package dev.ems.sim.internal.net;

import dev.ems.protocol.internal.Limits;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Carries datagrams between hosts. Links that no player is on are private ones, and have no weather. */
public final class SimNetwork {

    private static final long REORDER_US = 100_000;
    private static final int SOCKET_BUFFER_DATAGRAMS = 512;

    /** One direction between two hosts. */
    private static final class Link {
        boolean lastWasLost;
        int blocks;
        long extraUs;

        @Nullable
        LinkConditions own;
    }

    private final EventScheduler scheduler;
    private final RandomGenerator random;
    private final DelayModel geography;
    private final Map<InetSocketAddress, SimHost> hosts = new HashMap<>();
    private final Map<Long, Link> links = new HashMap<>();
    private final Set<SimHost> withoutUdp = new HashSet<>();
    private LinkConditions betweenPeers = LinkConditions.CALM;
    private LinkConditions toMirrors = LinkConditions.CALM;
    private double blockedShare;
    private int lastNumber;

    public SimNetwork(EventScheduler scheduler, RandomGenerator random, DelayModel geography) {
        this.scheduler = scheduler;
        this.random = random;
        this.geography = geography;
    }

    /** A host whose clock is up to a day off, and runs fast or slow by up to so many parts in a million. */
    public SimHost addHost(SimHost.Kind kind, int site, double driftPpm) {
        InetSocketAddress address = nextAddress();
        double rate = 1 + (2 * random.nextDouble() - 1) * driftPpm / 1e6;
        SimHost host = new SimHost(
                lastNumber, kind, site, address, scheduler, random.nextLong(-86_400_000_000L, 86_400_000_000L), rate);
        hosts.put(address, host);
        return host;
    }

    /** Gives a host a new address, as a phone gets when it leaves the house. */
    public void move(SimHost host) {
        hosts.remove(host.address);
        host.address = nextAddress();
        hosts.put(host.address, host);
    }

    /** From the range that is set aside for benchmarks. Nothing is ever sent there. */
    private InetSocketAddress nextAddress() {
        lastNumber++;
        try {
            return new InetSocketAddress(
                    InetAddress.getByAddress(new byte[] {(byte) 198, 18, (byte) (lastNumber >> 8), (byte) lastNumber}),
                    7000);
        } catch (UnknownHostException e) {
            throw new IllegalStateException("four bytes are an address", e);
        }
    }

    public DelayModel geography() {
        return geography;
    }

    /** Blocks this share of the directions between two players for good, of those not used yet. */
    public void setBlockedShare(double share) {
        blockedShare = share;
    }

    public void setConditions(LinkConditions peers, LinkConditions mirrors) {
        betweenPeers = peers;
        toMirrors = mirrors;
    }

    /** Gives one direction of one link its own weather, or with null takes that away. */
    public void setConditions(SimHost from, SimHost to, @Nullable LinkConditions conditions) {
        link(from, to).own = conditions;
    }

    public void setExtraDelay(SimHost from, SimHost to, long extraUs) {
        link(from, to).extraUs = extraUs;
    }

    /** Blocks one direction, or lifts one such block. */
    public void block(SimHost from, SimHost to, boolean blocked) {
        link(from, to).blocks += blocked ? 1 : -1;
    }

    public void blockUdp(SimHost host, boolean blocked) {
        if (blocked) {
            withoutUdp.add(host);
        } else {
            withoutUdp.remove(host);
        }
    }

    public boolean isBlocked(SimHost from, SimHost to) {
        return link(from, to).blocks > 0;
    }

    public long delayUs(SimHost from, SimHost to) {
        return geography.delayUs(from, to) + link(from, to).extraUs;
    }

    public void send(SimHost from, InetSocketAddress address, byte[] datagram) {
        SimHost to = hosts.get(address);
        from.meter.countSent(to == null ? SimHost.Kind.PLAYER : to.kind(), datagram.length + Limits.IP_HEADER_BYTES);
        if (to == null
                || isBlocked(from, to)
                || withoutUdp.contains(from)
                || withoutUdp.contains(to)
                || loses(from, to)) {
            return;
        }
        LinkConditions conditions = weather(from, to);
        InetSocketAddress source = from.address;
        to.meter.countReceived(from.kind(), datagram.length + Limits.IP_HEADER_BYTES);
        for (int copies = chance(conditions.duplicate()) ? 2 : 1; copies > 0; copies--) {
            long delayUs = jitteredUs(from, to) + (chance(conditions.reorder()) ? random.nextLong(REORDER_US) : 0);
            scheduler.after(delayUs, () -> deliver(source, to, datagram));
        }
    }

    /** Puts a datagram into a host's socket now. */
    public void deliver(InetSocketAddress source, SimHost to, byte[] datagram) {
        BiConsumer<InetSocketAddress, byte[]> socket = to.socket;
        if (socket != null && to.backlog() < SOCKET_BUFFER_DATAGRAMS) {
            to.inProcess(() -> socket.accept(source, datagram)).run();
        }
    }

    /** One direction of a reliable, ordered connection. */
    public SimTcpStream pipe(SimHost from, SimHost to, Runnable onBroken) {
        return new SimTcpStream(this, scheduler, from, to, onBroken);
    }

    boolean loses(SimHost from, SimHost to) {
        LinkConditions conditions = weather(from, to);
        if (conditions.loss() == 0) {
            return false;
        }
        Link link = link(from, to);
        link.lastWasLost = chance(conditions.chanceOfLoss(link.lastWasLost));
        return link.lastWasLost;
    }

    long jitteredUs(SimHost from, SimHost to) {
        long jitterUs = weather(from, to).jitterUs();
        return delayUs(from, to) + (jitterUs > 0 ? random.nextLong(jitterUs + 1) : 0);
    }

    private boolean chance(double share) {
        return share > 0 && random.nextDouble() < share;
    }

    private LinkConditions weather(SimHost from, SimHost to) {
        LinkConditions own = link(from, to).own;
        int players = (from.kind() == SimHost.Kind.PLAYER ? 1 : 0) + (to.kind() == SimHost.Kind.PLAYER ? 1 : 0);
        return own != null ? own : players == 2 ? betweenPeers : players == 1 ? toMirrors : LinkConditions.CALM;
    }

    private Link link(SimHost from, SimHost to) {
        return links.computeIfAbsent(from.number * 1_000_003L + to.number, unused -> {
            Link link = new Link();
            link.blocks = from.kind() == SimHost.Kind.PLAYER && to.kind() == SimHost.Kind.PLAYER && chance(blockedShare)
                    ? 1
                    : 0;
            return link;
        });
    }
}
