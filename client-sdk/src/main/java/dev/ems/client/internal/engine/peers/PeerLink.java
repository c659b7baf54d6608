package dev.ems.client.internal.engine.peers;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.wire.Endpoints;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The direct link to one neighbour. Both ends punch by simply sending their updates to the addresses that the referees
 * gave. The link counts as working once an update arrives in time and shows that the other end hears too.
 */
public final class PeerLink {
    /** Bounds the punching, and covers the two ends being introduced at different times. */
    private static final long TRY_US = 3_000_000;

    /** How far a link has come. */
    enum Phase {
        IDLE,
        TRYING,
        DIRECT
    }

    final int peer;
    public final SigningSession author;
    public final Signatures.Verifier key;

    private final BiConsumer<Endpoint, byte[]> output;
    private final CheatHooks hooks;
    private final int self;
    private final byte[] pairSecret;
    private final TokenBucket datagrams;
    private List<Endpoint> candidates = List.of();
    private @Nullable Endpoint address;
    private Phase phase = Phase.IDLE;
    private long tryUntilUs;
    private @Nullable LinkKey sealer;
    private long sealerGeneration;
    private @Nullable LinkKey opener;
    private long openerGeneration = -1;
    /** The peer's clock less ours, as of its newest datagram. */
    private OptionalInt peerClockOffset = OptionalInt.empty();

    private long roundTripUs = -1;
    private long newestCounter;
    private long lossyUntilUs = Long.MIN_VALUE;

    public PeerLink(
            BiConsumer<Endpoint, byte[]> output,
            CheatHooks hooks,
            Signatures signatures,
            int self,
            long world,
            Introduction introduction,
            long minRoundUs,
            long nowUs) {
        this.output = output;
        this.hooks = hooks;
        this.self = self;
        this.peer = introduction.getPlayer();
        this.author = new SigningSession(world, introduction.getSession());
        this.key = signatures.verifier(introduction.getPublicKey().toByteArray());
        this.pairSecret = introduction.getPairSecret().toByteArray();
        this.datagrams = new TokenBucket(4e6 / minRoundUs * Limits.ENDPOINTS, 100, nowUs);
    }

    void setEndpoints(List<Endpoint> endpoints) {
        candidates = endpoints.stream()
                .limit(Limits.ENDPOINTS)
                .filter(Endpoints::isHost)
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

    void send(@Nullable SignedUpdates run, boolean goodbye, long nowUs) {
        send(run, List.of(), goodbye, nowUs);
    }

    public void send(List<SignedTurnMessage> turnMessages, long nowUs) {
        send(null, turnMessages, false, nowUs);
    }

    private void send(@Nullable SignedUpdates run, List<SignedTurnMessage> turnMessages, boolean goodbye, long nowUs) {
        OptionalInt echo = peerClockOffset.isPresent()
                ? OptionalInt.of(peerClockOffset.getAsInt() + (int) nowUs)
                : OptionalInt.empty();
        PeerMessage message = sealer == null
                ? null
                : hooks.toPeer(peer, new PeerMessage((int) nowUs, echo, goodbye, run, turnMessages));
        if (sealer == null || message == null) {
            return;
        }
        byte[] datagram =
                sealer.seal(DatagramHeader.Kind.MPP.header().varint(self).varint(sealerGeneration), message.encode());
        (address != null ? List.of(address) : candidates).forEach(to -> output.accept(to, datagram));
    }

    /** Opens a datagram, under a newer key if the peer has started the link again. */
    PeerMessage open(Endpoint from, DatagramHeader header, byte[] datagram, long nowUs) {
        if (!candidates.contains(from)) {
            throw new RejectedException(DropReason.FOREIGN_ADDRESS, "not where the referee saw this peer");
        }
        if (header.generation() < openerGeneration) {
            throw new RejectedException(DropReason.REPLAYED, "from an earlier link");
        }
        LinkKey candidate = opener != null && header.generation() == openerGeneration
                ? opener
                : LinkKey.betweenPeers(pairSecret, peer, header.generation());
        byte[] body = candidate.open(header, datagram);
        boolean sameKey = header.generation() == openerGeneration;
        lossyUntilUs =
                sameKey && header.counter() > newestCounter + 1 ? nowUs + Limits.LOSS_REMEMBERED_US : lossyUntilUs;
        newestCounter = sameKey ? Math.max(newestCounter, header.counter()) : header.counter();
        opener = candidate;
        openerGeneration = header.generation();
        if (!datagrams.take(1, nowUs)) {
            throw new RejectedException(DropReason.RATE, "too many datagrams");
        }
        hooks.decrypted(header.kind(), body);
        return PeerMessage.decode(body);
    }

    /** Takes the path and the timing from a message that has been opened. */
    void heard(Endpoint from, PeerMessage message, long nowUs) {
        address = address == null ? from : address;
        peerClockOffset = OptionalInt.of(message.clockUs() - (int) nowUs);
        message.echoUs().ifPresent(echoUs -> {
            long sampleUs = Math.max(0, (int) nowUs - echoUs);
            roundTripUs = roundTripUs < 0 ? sampleUs : (7 * roundTripUs + sampleUs) / 8;
        });
    }

    boolean isLossy(long nowUs) {
        return nowUs < lossyUntilUs;
    }

    /** Below zero until it has been measured. */
    long roundTripUs() {
        return roundTripUs;
    }
}
