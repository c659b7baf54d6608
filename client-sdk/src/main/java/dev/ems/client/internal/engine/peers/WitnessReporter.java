package dev.ems.client.internal.engine.peers;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.RefereeLink;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.protocol.internal.exchange.TurnMessageLog;
import dev.ems.protocol.internal.proto.ForkExhibit;
import dev.ems.protocol.internal.proto.LinkReport;
import dev.ems.protocol.internal.proto.ProofReply;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessageHash;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.UpdateLog;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Reports the hash of each update that came from a peer, and keeps the updates in case the master asks for one. */
public final class WitnessReporter {
    private static final long REPORT_EVERY_US = 200_000;
    private static final long DELAYS_EVERY_US = 900_000;

    /** A peer may be accused for a while after it has gone out of sight. */
    private static final long KEEP_US = 15_000_000;

    /** Leaves room for one more full section below the referee's limit on a request. */
    private static final int REPORT_BYTES = 2048;

    private static final class PeerEvidence {
        final UpdateLog log = new UpdateLog();

        @Nullable
        TurnMessageLog turnMessages;

        @Nullable
        ForkExhibit fork;
        /** The link that the fork was last shown on. A request is lost with its link. */
        @Nullable
        RefereeLink shownTo;

        long usedAtUs;
    }

    private final SessionClock clock;
    private final RefereeChannel referee;
    private final Neighbours<?, ?> neighbours;
    private final Map<Integer, PeerEvidence> peers = new LinkedHashMap<>();
    private long reportAtUs;

    private boolean dependedOnRelay;
    private long reportDelaysAtUs;

    public WitnessReporter(SessionClock clock, RefereeChannel referee, Neighbours<?, ?> neighbours, long nowUs) {
        this.clock = clock;
        this.referee = referee;
        this.neighbours = neighbours;
        this.reportAtUs = nowUs;
        this.reportDelaysAtUs = nowUs;
    }

    UpdateLog logOf(int peer, long nowUs) {
        return evidenceOf(peer, nowUs).log;
    }

    /** Looks for a fork between a run and what the peer has sent before. The referee gets it with the next report. */
    void checkChain(PeerLink link, SignedUpdates run, long nowUs) {
        PeerEvidence held = evidenceOf(link.peer, nowUs);
        if (held.fork == null) {
            held.log
                    .forkWith(run, link.author, link.key)
                    .ifPresent(fork -> held.fork = ForkExhibit.newBuilder()
                            .setPlayer(link.peer)
                            .addAllRuns(fork.runs().stream()
                                    .map(SignedUpdates::toByteString)
                                    .toList())
                            .build());
        }
    }

    public TurnMessageLog turnMessagesOf(PeerLink link, long nowUs) {
        PeerEvidence held = evidenceOf(link.peer, nowUs);
        if (held.turnMessages == null) {
            held.turnMessages = new TurnMessageLog(link.author);
        }
        return held.turnMessages;
    }

    /** A turn message that a peer has sent, even if that has since gone. */
    @Nullable
    public SignedTurnMessage turnMessage(TurnMessageHash wanted) {
        PeerEvidence held = peers.get(wanted.getPlayer());
        return held == null || held.turnMessages == null ? null : held.turnMessages.get(wanted.getHash());
    }

    private PeerEvidence evidenceOf(int peer, long nowUs) {
        PeerEvidence held = peers.computeIfAbsent(peer, unused -> new PeerEvidence());
        held.usedAtUs = nowUs;
        return held;
    }

    public void answer(ProofRequest request) {
        PeerEvidence held = peers.get(request.getAccused());
        ByteString run = held == null ? ByteString.EMPTY : held.log.proof(request.getRound());
        referee.request(Request.newBuilder()
                .setProof(ProofReply.newBuilder().setId(request.getId()).setRun(run)));
    }

    /** Call just before an update goes out, so that the report shares its datagram. */
    public void report(BooleanSupplier dependsOnRelay, long nowUs) {
        if (nowUs >= reportAtUs && referee.link() != null) {
            reportNow(dependsOnRelay, nowUs);
        }
    }

    public boolean hasUnreported() {
        return peers.values().stream().anyMatch(held -> held.log.hasUnreported());
    }

    /** {@code dependsOnRelay} says whether the delay to the referee is one that the master should tune by. */
    public void reportNow(BooleanSupplier dependsOnRelay, long nowUs) {

        reportAtUs = nowUs + REPORT_EVERY_US - 10_000;
        WireWriter out = new WireWriter();
        peers.forEach((peer, held) -> {
            if (held.fork != null && !Objects.equals(held.shownTo, referee.link())) {
                held.shownTo = referee.link();
                referee.request(Request.newBuilder().setFork(held.fork));
            }
            if (held.log.hasUnreported()) {
                Neighbour<?, ?> neighbour = neighbours.get(peer);
                long roundTripUs = neighbour == null || neighbour.link == null ? -1 : neighbour.link.roundTripUs();
                held.log.report(out, peer, roundTripUs < 0 ? 0 : roundTripUs / 2 + 1);
                sendIfOver(REPORT_BYTES, out);
            }
        });
        if (nowUs >= reportDelaysAtUs) {
            reportDelaysAtUs = nowUs + DELAYS_EVERY_US;
            reportLinks();
            peers.values().removeIf(held -> nowUs - held.usedAtUs > KEEP_US);
            // Every link starts on the relay, so once says nothing.
            boolean dependedBefore = dependedOnRelay;
            dependedOnRelay = dependsOnRelay.getAsBoolean();
            if (dependedBefore && dependedOnRelay) {
                WitnessReport.write(out, WitnessReport.REFEREE, clock.roundTripUs() + 1, List.of());
            }
        }
        sendIfOver(0, out);
    }

    private void reportLinks() {
        LinkReport.Builder report = LinkReport.newBuilder().setRefereeRoundTripUs((int) clock.roundTripUs());
        for (Neighbour<?, ?> neighbour : neighbours.all()) {
            if (neighbour.link != null && neighbour.isDirect()) {
                report.addDirectBuilder()
                        .setPlayer(neighbour.id)
                        .setDelayUs((int) neighbour.delayUs())
                        .setLostPerMille((int) (1000 * neighbour.health.loss()));
            }
        }
        referee.request(Request.newBuilder().setLinks(report));
    }

    private void sendIfOver(int bytes, WireWriter out) {
        if (out.size() > bytes) {
            referee.request(Request.newBuilder().setWitnessReport(out.toByteString()));
            out.clear();
        }
    }
}
