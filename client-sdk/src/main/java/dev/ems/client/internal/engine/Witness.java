package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.exchange.SlipLog;
import dev.ems.protocol.internal.proto.ForkExhibit;
import dev.ems.protocol.internal.proto.LinkReport;
import dev.ems.protocol.internal.proto.ProofReply;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.SlipHash;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateLog;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reports the hash of each update that came from a peer, and keeps the updates in case the master asks for one. */
final class Witness {
    private static final long REPORT_EVERY_US = 200_000;
    private static final long DELAYS_EVERY_US = 900_000;
    /** A peer may be accused for a while after it has gone out of sight. */
    private static final long KEEP_US = 15_000_000;

    /** Leaves room for one more full section below the referee's limit on a request. */
    private static final int REPORT_BYTES = 2048;

    private static final class Dossier {
        final UpdateLog log = new UpdateLog();

        @Nullable
        SlipLog slips;

        @Nullable
        ForkExhibit fork;
        /** The link that the fork was last shown on. A request is lost with its link. */
        @Nullable
        RefereeLink shownTo;

        long usedUs;
    }

    private final Stage<?, ?> stage;
    private final Neighbourhood<?, ?> neighbourhood;
    private final Map<Integer, Dossier> peers = new LinkedHashMap<>();
    private long reportUs;
    private long delaysUs;

    Witness(Stage<?, ?> stage, Neighbourhood<?, ?> neighbourhood, long nowUs) {
        this.stage = stage;
        this.neighbourhood = neighbourhood;
        this.reportUs = nowUs;
        this.delaysUs = nowUs;
    }

    UpdateLog logOf(int peer, long nowUs) {
        return dossierOf(peer, nowUs).log;
    }

    /** Looks for a fork between a run and what the peer has sent before. The referee gets it with the next report. */
    void checkChain(PeerLink link, Run run, long nowUs) {
        Dossier held = dossierOf(link.peer, nowUs);
        if (held.fork == null) {
            held.log
                    .forkWith(run, link.author, link.key)
                    .ifPresent(fork -> held.fork = ForkExhibit.newBuilder()
                            .setPlayer(link.peer)
                            .addAllRuns(
                                    fork.runs().stream().map(Run::toByteString).toList())
                            .build());
        }
    }

    SlipLog slipsOf(PeerLink link, long nowUs) {
        Dossier held = dossierOf(link.peer, nowUs);
        if (held.slips == null) {
            held.slips = new SlipLog(link.author);
        }
        return held.slips;
    }

    /** A slip that a peer has sent, even if that has since gone. */
    @Nullable
    SignedSlip slip(SlipHash wanted) {
        Dossier held = peers.get(wanted.getPlayer());
        return held == null || held.slips == null ? null : held.slips.get(wanted.getHash());
    }

    private Dossier dossierOf(int peer, long nowUs) {
        Dossier held = peers.computeIfAbsent(peer, unused -> new Dossier());
        held.usedUs = nowUs;
        return held;
    }

    void answer(ProofRequest request) {
        Dossier held = peers.get(request.getAccused());
        ByteString run = held == null ? ByteString.EMPTY : held.log.proof(request.getRound());
        stage.request(Request.newBuilder()
                .setProof(ProofReply.newBuilder().setId(request.getId()).setRun(run)));
    }

    /** Call just before an update goes out, so that the report shares its datagram. */
    void report(long nowUs) {
        if (nowUs >= reportUs && stage.referee != null) {
            reportNow(nowUs);
        }
    }

    void reportNow(long nowUs) {
        reportUs = nowUs + REPORT_EVERY_US - 10_000;
        WireWriter out = new WireWriter();
        peers.forEach((peer, held) -> {
            if (held.fork != null && !Objects.equals(held.shownTo, stage.referee)) {
                held.shownTo = stage.referee;
                stage.request(Request.newBuilder().setFork(held.fork));
            }
            if (held.log.hasUnreported()) {
                Neighbour<?, ?> neighbour = neighbourhood.get(peer);
                long roundTripUs = neighbour == null || neighbour.link == null ? -1 : neighbour.link.roundTripUs();
                held.log.report(out, peer, roundTripUs < 0 ? 0 : roundTripUs / 2 + 1);
                sendIfOver(REPORT_BYTES, out);
            }
        });
        if (nowUs >= delaysUs) {
            delaysUs = nowUs + DELAYS_EVERY_US;
            reportLinks();
            peers.values().removeIf(held -> nowUs - held.usedUs > KEEP_US);
            if (stage.guided
                    || (stage.terms == null && neighbourhood.all().stream().anyMatch(Neighbour::staysRelayed))) {
                WitnessReport.write(
                        out, WitnessReport.REFEREE, stage.pacer.clock().roundTripUs() + 1, List.of());
            }
        }
        sendIfOver(0, out);
    }

    private void reportLinks() {
        LinkReport.Builder report = LinkReport.newBuilder()
                .setRefereeRoundTripUs((int) stage.pacer.clock().roundTripUs());
        for (Neighbour<?, ?> neighbour : neighbourhood.all()) {
            if (neighbour.link != null && neighbour.isDirect()) {
                report.addDirectBuilder()
                        .setPlayer(neighbour.id)
                        .setDelayUs((int) neighbour.delayUs())
                        .setLostPerMille((int) (1000 * neighbour.health.loss()));
            }
        }
        stage.request(Request.newBuilder().setLinks(report));
    }

    private void sendIfOver(int bytes, WireWriter out) {
        if (out.size() > bytes) {
            stage.request(Request.newBuilder().setWitnessReport(out.toByteString()));
            out.clear();
        }
    }
}
