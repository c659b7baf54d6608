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
public final class Network {

    private static final long REORDER_US = 100_000;
    private static final int SOCKET_BUFFER_DATAGRAMS = 512;

    /** One direction between two hosts. */
    private static final class Link {
        boolean lastWasLost;
        int blocks;
        long extraUs;

        @Nullable
        Weather own;
    }

    private final Scheduler scheduler;
    private final RandomGenerator random;
    private final Geography geography;
    private final Map<InetSocketAddress, Host> hosts = new HashMap<>();
    private final Map<Long, Link> links = new HashMap<>();
    private final Set<Host> withoutUdp = new HashSet<>();
    private Weather betweenPeers = Weather.CALM;
    private Weather toMirrors = Weather.CALM;
    private double blockedShare;
    private int lastNumber;

    public Network(Scheduler scheduler, RandomGenerator random, Geography geography) {
        this.scheduler = scheduler;
        this.random = random;
        this.geography = geography;
    }

    /** A host whose clock is up to a day off, and runs fast or slow by up to so many parts in a million. */
    public Host addHost(Host.Kind kind, int site, double driftPpm) {
        InetSocketAddress address = nextAddress();
        double rate = 1 + (2 * random.nextDouble() - 1) * driftPpm / 1e6;
        Host host = new Host(
                lastNumber, kind, site, address, scheduler, random.nextLong(-86_400_000_000L, 86_400_000_000L), rate);
        hosts.put(address, host);
        return host;
    }

    /** Gives a host a new address, as a phone gets when it leaves the house. */
    public void move(Host host) {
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

    public Geography geography() {
        return geography;
    }

    /** Blocks this share of the directions between two players for good, of those not used yet. */
    public void setBlockedShare(double share) {
        blockedShare = share;
    }

    public void setWeather(Weather peers, Weather mirrors) {
        betweenPeers = peers;
        toMirrors = mirrors;
    }

    /** Gives one direction of one link its own weather, or with null takes that away. */
    public void setWeather(Host from, Host to, @Nullable Weather weather) {
        link(from, to).own = weather;
    }

    public void setExtraDelay(Host from, Host to, long extraUs) {
        link(from, to).extraUs = extraUs;
    }

    /** Blocks one direction, or lifts one such block. */
    public void block(Host from, Host to, boolean blocked) {
        link(from, to).blocks += blocked ? 1 : -1;
    }

    public void blockUdp(Host host, boolean blocked) {
        if (blocked) {
            withoutUdp.add(host);
        } else {
            withoutUdp.remove(host);
        }
    }

    public boolean isBlocked(Host from, Host to) {
        return link(from, to).blocks > 0;
    }

    public long delayUs(Host from, Host to) {
        return geography.delayUs(from, to) + link(from, to).extraUs;
    }

    public void send(Host from, InetSocketAddress address, byte[] datagram) {
        Host to = hosts.get(address);
        from.meter.countSent(to == null ? Host.Kind.PLAYER : to.kind(), datagram.length + Limits.IP_HEADER_BYTES);
        if (to == null
                || isBlocked(from, to)
                || withoutUdp.contains(from)
                || withoutUdp.contains(to)
                || loses(from, to)) {
            return;
        }
        Weather weather = weather(from, to);
        InetSocketAddress source = from.address;
        to.meter.countReceived(from.kind(), datagram.length + Limits.IP_HEADER_BYTES);
        for (int copies = chance(weather.duplicate()) ? 2 : 1; copies > 0; copies--) {
            long delayUs = jitteredUs(from, to) + (chance(weather.reorder()) ? random.nextLong(REORDER_US) : 0);
            scheduler.after(delayUs, () -> deliver(source, to, datagram));
        }
    }

    /** Puts a datagram into a host's socket now. */
    public void deliver(InetSocketAddress source, Host to, byte[] datagram) {
        BiConsumer<InetSocketAddress, byte[]> socket = to.socket;
        if (socket != null && to.backlog() < SOCKET_BUFFER_DATAGRAMS) {
            to.inProcess(() -> socket.accept(source, datagram)).run();
        }
    }

    /** One direction of a reliable, ordered connection. */
    public Pipe pipe(Host from, Host to, Runnable onBroken) {
        return new Pipe(this, scheduler, from, to, onBroken);
    }

    boolean loses(Host from, Host to) {
        Weather weather = weather(from, to);
        if (weather.loss() == 0) {
            return false;
        }
        Link link = link(from, to);
        link.lastWasLost = chance(weather.chanceOfLoss(link.lastWasLost));
        return link.lastWasLost;
    }

    long jitteredUs(Host from, Host to) {
        long jitterUs = weather(from, to).jitterUs();
        return delayUs(from, to) + (jitterUs > 0 ? random.nextLong(jitterUs + 1) : 0);
    }

    private boolean chance(double share) {
        return share > 0 && random.nextDouble() < share;
    }

    private Weather weather(Host from, Host to) {
        Weather own = link(from, to).own;
        int players = (from.kind() == Host.Kind.PLAYER ? 1 : 0) + (to.kind() == Host.Kind.PLAYER ? 1 : 0);
        return own != null ? own : players == 2 ? betweenPeers : players == 1 ? toMirrors : Weather.CALM;
    }

    private Link link(Host from, Host to) {
        return links.computeIfAbsent(from.number * 1_000_003L + to.number, unused -> {
            Link link = new Link();
            link.blocks =
                    from.kind() == Host.Kind.PLAYER && to.kind() == Host.Kind.PLAYER && chance(blockedShare) ? 1 : 0;
            return link;
        });
    }
}
