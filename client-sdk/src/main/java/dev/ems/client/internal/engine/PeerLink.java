package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.wire.Endpoints;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * The direct link to one neighbour. Both ends punch by simply sending their updates to the addresses that the referees
 * gave. The link counts as working once an update arrives in time and shows that the other end hears too.
 */
final class PeerLink {
    /** Bounds the punching, and covers the two ends being introduced at different times. */
    private static final long TRY_US = 3_000_000;

    /** How far a link has come. */
    enum Phase {
        IDLE,
        TRYING,
        DIRECT
    }

    final int peer;
    final Author author;
    final Signatures.Verifier key;

    private final Setup<?, ?> setup;
    private final int self;
    private final byte[] pairSecret;
    private final TokenBucket datagrams;
    private List<InetSocketAddress> candidates = List.of();
    private @Nullable InetSocketAddress address;
    private Phase phase = Phase.IDLE;
    private long tryUntilUs;
    private @Nullable LinkKey sealer;
    private long sealerGeneration;
    private @Nullable LinkKey opener;
    private long openerGeneration = -1;
    /** The peer's clock less ours, as of its newest datagram. */
    private OptionalInt peerClockOffset = OptionalInt.empty();

    private long roundTripUs = -1;

    PeerLink(Setup<?, ?> setup, int self, long world, Introduction introduction, long minRoundUs, long nowUs) {
        this.setup = setup;
        this.self = self;
        this.peer = introduction.getPlayer();
        this.author = new Author(world, introduction.getSession());
        this.key = setup.signatures().verifier(introduction.getPublicKey().toByteArray());
        this.pairSecret = introduction.getPairSecret().toByteArray();
        this.datagrams = new TokenBucket(4e6 / minRoundUs * Limits.ENDPOINTS, 100, nowUs);
    }

    void setEndpoints(List<Endpoint> endpoints) {
        candidates = endpoints.stream()
                .limit(Limits.ENDPOINTS)
                .flatMap(endpoint -> Endpoints.toAddress(endpoint).stream())
                .toList();
        address = address != null && candidates.contains(address) ? address : null;
    }

    Phase phase() {
        return phase;
    }

    /** The generation must be higher than any that this session has used. */
    void start(long generation, long nowUs) {
        phase = Phase.TRYING;
        tryUntilUs = nowUs + TRY_US;
        sealer = LinkKey.betweenPeers(pairSecret, self, generation);
        sealerGeneration = generation;
    }

    void goDirect() {
        phase = Phase.DIRECT;
    }

    boolean hasTriedInVain(long nowUs) {
        return phase == Phase.TRYING && nowUs > tryUntilUs;
    }

    boolean hasHeard() {
        return peerClockOffset.isPresent();
    }

    void stop() {
        phase = Phase.IDLE;
        sealer = null;
        address = null;
        peerClockOffset = OptionalInt.empty();
    }

    void send(@Nullable Run run, boolean goodbye, long nowUs) {
        send(run, List.of(), goodbye, nowUs);
    }

    void send(List<SignedSlip> slips, long nowUs) {
        send(null, slips, false, nowUs);
    }

    private void send(@Nullable Run run, List<SignedSlip> slips, boolean goodbye, long nowUs) {
        OptionalInt echo = peerClockOffset.isPresent()
                ? OptionalInt.of(peerClockOffset.getAsInt() + (int) nowUs)
                : OptionalInt.empty();
        Mpp message =
                sealer == null ? null : setup.conduct().toPeer(peer, new Mpp((int) nowUs, echo, goodbye, run, slips));
        if (sealer == null || message == null) {
            return;
        }
        byte[] datagram =
                sealer.seal(Envelope.Kind.MPP.header().varint(self).varint(sealerGeneration), message.encode());
        (address != null ? List.of(address) : candidates)
                .forEach(to -> setup.output().datagram(to, datagram));
    }

    /** Opens a datagram, under a newer key if the peer has started the link again. */
    Mpp open(InetSocketAddress from, Envelope envelope, byte[] datagram, long nowUs) {
        if (!candidates.contains(from)) {
            throw new Rejected(Drop.FOREIGN_ADDRESS, "not where the referee saw this peer");
        }
        if (envelope.generation() < openerGeneration) {
            throw new Rejected(Drop.REPLAYED, "from an earlier link");
        }
        LinkKey candidate = opener != null && envelope.generation() == openerGeneration
                ? opener
                : LinkKey.betweenPeers(pairSecret, peer, envelope.generation());
        byte[] body = candidate.open(envelope, datagram);
        opener = candidate;
        openerGeneration = envelope.generation();
        if (!datagrams.take(1, nowUs)) {
            throw new Rejected(Drop.RATE, "too many datagrams");
        }
        setup.conduct().decrypted(envelope.kind(), body);
        return Mpp.decode(body);
    }

    /** Takes the path and the timing from a message that has been opened. */
    void heard(InetSocketAddress from, Mpp message, long nowUs) {
        address = address == null ? from : address;
        peerClockOffset = OptionalInt.of(message.clockUs() - (int) nowUs);
        message.echoUs().ifPresent(echoUs -> {
            long sampleUs = Math.max(0, (int) nowUs - echoUs);
            roundTripUs = roundTripUs < 0 ? sampleUs : (7 * roundTripUs + sampleUs) / 8;
        });
    }

    /** Below zero until it has been measured. */
    long roundTripUs() {
        return roundTripUs;
    }
}
