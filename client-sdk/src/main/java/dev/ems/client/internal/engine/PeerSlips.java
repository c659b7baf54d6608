package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.exchange.Scheme;
import dev.ems.protocol.internal.exchange.SlipLog;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.Played;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.SlipHash;
import dev.ems.protocol.internal.proto.SlipReport;
import java.util.List;
import java.util.Optional;

/**
 * Checks the neighbours' slips, runs their reveals, and reports them. A move whose commitment, reveal or both were lost
 * leaves a gap in its state list, which the referee fills: it is the one witness that needs no majority.
 */
final class PeerSlips<A extends Record, I extends Record> {
    /** Stays below the referee's limit on a request. */
    private static final int HASHES_PER_REPORT = 150;

    private static final long REPORT_EVERY_US = 200_000;
    /** A referee asks for two unknown slips a second after a burst of four, and a failover explains a second of that. */
    private static final int UNKNOWN_SLIPS = 7;

    private static final double UNKNOWN_SLIPS_PER_SECOND = 0.1;

    private final Stage<A, I> stage;
    private final Neighbourhood<A, I> neighbourhood;
    private final Dealer<A, I> dealer;
    private final Witness witness;
    private final SlipReport.Builder report = SlipReport.newBuilder();
    private long reportUs = Long.MIN_VALUE;

    PeerSlips(Stage<A, I> stage, Neighbourhood<A, I> neighbourhood, Dealer<A, I> dealer, Witness witness) {
        this.witness = witness;
        this.stage = stage;
        this.neighbourhood = neighbourhood;
        this.dealer = dealer;
    }

    void receive(Neighbour<A, I> peer, PeerLink link, SlipLog log, SignedSlip signed, long nowUs) {
        peer.slips = log;
        ByteString hash = Slips.hash(signed);
        if (log.get(hash) != null) {
            return;
        }
        if (log.isFull(nowUs)) {
            throw new Rejected(Drop.RATE, "too many slips");
        }
        Slip slip = Slips.read(signed);
        if (!Slips.isSigned(signed, link.author, link.key)) {
            throw new Rejected(Drop.BAD_SIGNATURE, "not signed by this peer");
        }
        if (slip.getIndex() >= dealer.terms().scheme().actionsPerTurn()) {
            throw Rejected.malformed("more actions than a turn has");
        }
        stage.setup.conduct().heard(peer.id, slip);
        report.addSlipsBuilder().setPlayer(peer.id).setHash(hash).setPlace(Slips.placeOf(slip));
        if (report.getSlipsCount() >= HASHES_PER_REPORT) {
            sendReport(nowUs);
        }
        Optional<SignedSlip> contradicted = log.add(signed, nowUs);
        if (contradicted.isPresent()) {
            List.of(contradicted.get(), signed).forEach(proof -> exhibit(peer.id, proof));
        } else if (!slip.hasReveal()) {
            dealer.onPeerCommit(peer, slip.getTurn(), nowUs);
        } else {
            open(log, slip, nowUs)
                    .ifPresentOrElse(
                            opened -> play(peer, opened, true, nowUs), () -> neighbourhood.recheckLater(peer, nowUs));
        }
    }

    /** The reveal with its input, if there is a commitment that it has not contradicted, and if it is in time. */
    private Optional<Slip> open(SlipLog log, Slip reveal, long nowUs) {
        Scheme scheme = dealer.terms().scheme();
        if (dealer.isAhead(reveal.getTurn(), nowUs)
                || (scheme.isTimed() && !scheme.isTimely(dealer.terms(), stage.ageUs(reveal.getTurn(), nowUs)))) {
            stage.setup.drop(Drop.SUPERSEDED);
            return Optional.empty();
        }
        return Slips.isInTheClear(reveal)
                ? Optional.of(reveal)
                : log.at(reveal.getTurn(), reveal.getIndex(), false)
                        .map(commit -> reveal.toBuilder()
                                .setReveal(reveal.getReveal().toBuilder()
                                        .setInput(scheme.open(Slips.read(commit), reveal.getReveal())))
                                .build());
    }

    void relayed(Played played, long nowUs) {
        Neighbour<A, I> peer = neighbourhood.get(played.getPlayer());
        if (peer != null) {
            play(peer, played.getSlip(), false, nowUs);
        }
    }

    private void play(Neighbour<A, I> peer, Slip opened, boolean direct, long nowUs) {
        if (peer.timeline instanceof StateList<A, I> states && states.add(opened, stage.schedule)) {
            neighbourhood.accepted(peer, opened.getTurn(), direct, nowUs);
        }
    }

    /** Shows a slip that the referees lack. What has been drawn of its author may be false, so that is fetched anew. */
    void answer(SlipHash request, long nowUs) {
        SignedSlip slip = witness.slip(request);
        if (slip != null) {
            exhibit(request.getPlayer(), slip);
        }
        Neighbour<A, I> peer = neighbourhood.get(request.getPlayer());
        if (peer != null) {
            neighbourhood.fetchAnew(peer, nowUs);
            if (peer.unknownSlips == null) {
                peer.unknownSlips = new TokenBucket(UNKNOWN_SLIPS_PER_SECOND, UNKNOWN_SLIPS, nowUs);
            }
            peer.keepsBeingCorrected |= !peer.unknownSlips.take(1, nowUs);
        }
    }

    private void exhibit(int player, SignedSlip slip) {
        stage.request(Request.newBuilder()
                .setExhibit(PlayerSlip.newBuilder().setPlayer(player).setSlip(slip)));
    }

    /** Call just before an update goes out, so that the report shares its datagram. */
    void report(long nowUs) {
        if (nowUs >= reportUs && report.getSlipsCount() > 0) {
            sendReport(nowUs);
        }
    }

    private void sendReport(long nowUs) {
        reportUs = nowUs + REPORT_EVERY_US;
        stage.request(Request.newBuilder().setSlipReport(report));
        report.clear();
    }
}
