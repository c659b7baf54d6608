package dev.ems.master.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.Testimony;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The master's part in one world: compares what witnesses and referees received, and tunes the round length. */
public final class MasterEngine {
    /** How often to call {@link #tick}. */
    public static final long TICK_US = 250_000;

    private static final long FORGET_US = 30_000_000;
    /** A witness's claim waits this long for the referee's, which may be late and is reported five times a second. */
    private static final long MATCH_WAIT_US = 400_000;
    /** A mirror that has not named a player for this long may yet resend what it got. */
    private static final long NAMED_LATELY_US = 500_000;
    /** A mirror names a player for as long as it holds its updates, so one that has stopped has none, or is down. */
    private static final long NAMED_US = 10_000_000;

    private record PendingKick(Kick kick, long convictedSeat, long convictedAtUs) {}

    private final long world;
    private final MasterOutput output;
    private final MasterMetrics metrics;
    private final Map<Integer, PlayerClaims> claimsByPlayer = new HashMap<>();
    private final List<PendingKick> kicks = new ArrayList<>();
    private final WaitingSightings waiting = new WaitingSightings();
    private final DisputeResolver disputes;
    private final ReportGapDetector streams;
    private final RoundTuner tuner;
    private Mrs latest = Mrs.getDefaultInstance();
    private long reportedAtUs;

    public MasterEngine(long world, Tickets tickets, MasterOutput output, MasterMetrics metrics, long nowUs) {
        this.world = world;
        this.output = output;
        this.metrics = metrics;
        this.disputes = new DisputeResolver(world, tickets, claimsByPlayer, output, metrics, this::onConviction);
        this.streams = new ReportGapDetector(output);
        this.tuner = new RoundTuner(nowUs);
        this.reportedAtUs = nowUs;
    }

    public void onReport(Mrs report, long nowUs) {
        streams.note(report, nowUs);
        if (report.getHistory() < latest.getHistory()
                || (report.getResent() && report.getHistory() != latest.getHistory())) {
            return;
        }
        if (report.getHistory() > latest.getHistory()) {
            // A world that resumes from a checkpoint uses some rounds and player ids a second time.
            claimsByPlayer.clear();
            disputes.closeAll();
        }
        latest = report.getResent() ? latest : report;
        reportedAtUs = nowUs;
        report.getRoundTripsUsMap().forEach(tuner::reportRefereeRoundTrip);
        read(report.getReceived(), WitnessReport.REFEREE, report, nowUs);
        for (Testimony testimony : report.getTestimoniesList()) {
            PlayerClaims witness = claimsByPlayer.get(testimony.getWitness());
            if (witness != null && witness.ignoredUntilUs < nowUs) {
                read(testimony.getReport(), testimony.getWitness(), report, nowUs);
            }
        }
        report.getProofsList().forEach(proof -> disputes.onProof(proof, nowUs));
        report.getChargesList()
                .forEach(charge -> disputes.convict(charge.getAccused(), charge.getEvidence(), charge.getWordsList()));
        for (Suspicion suspicion : report.getSuspicionsList()) {
            metrics.activity().count(MasterMetrics.Activity.SUSPICIONS);
            output.suspect(world, suspicion);
        }
    }

    public void tick(long nowUs) {
        disputes.tick(nowUs);
        waiting.forgetOld(nowUs);
        streams.forgetSilentSince(nowUs - FORGET_US);
        claimsByPlayer.values().removeIf(claims -> nowUs - claims.reportedAtUs > FORGET_US);
        claimsByPlayer.forEach((player, claims) -> review(player, claims, nowUs));
        kicks.removeIf(pending -> nowUs - pending.convictedAtUs > Kick.REPEAT_US);
        kicks.forEach(pending -> send(pending, nowUs));
        tune(nowUs);
    }

    private void review(int player, PlayerClaims claims, long nowUs) {
        claims.namedAtUs.values().removeIf(namedAtUs -> nowUs - namedAtUs > NAMED_US);
        claims.witnessedAtUs.values().removeIf(witnessedAtUs -> nowUs - witnessedAtUs > NAMED_US);
        if (nowUs - claims.reportedAtUs > NAMED_LATELY_US) {
            return;
        }
        if (claims.convicted) {
            // Its claims are no longer compared, so where it may stay, nobody must hear from it directly.
            Directive relay = Directive.newBuilder()
                    .setWorld(world)
                    .setRelayPlayer(player)
                    .build();
            streams.mirrors().forEach(mirror -> output.direct(mirror, relay));
        } else {
            long waitRounds = 1 + MATCH_WAIT_US / Math.max(Limits.MIN_ROUND_US, latest.getRoundUs());
            claims.reviewUnmatched(
                    latest.getRound() - waitRounds,
                    (round, claim) -> disputes.onUnmatchedClaim(player, round, claim, nowUs),
                    nowUs);
        }
    }

    private void send(PendingKick pending, long nowUs) {
        long seat = nowUs - pending.convictedAtUs < Kick.HOLD_US ? Long.MAX_VALUE : pending.convictedSeat;
        output.direct(latest.getMirror(), pending.kick.directive(world, seat));
    }

    private void tune(long nowUs) {
        if (latest.getSettings().getExchange() != Exchange.OPEN) {
            tuner.longestDelayUs(latest.getSettings(), latest.getExchangeDelayUs(), nowUs)
                    .ifPresent(delayUs -> {
                        metrics.activity().count(MasterMetrics.Activity.RETUNES);
                        output.direct(
                                latest.getMirror(),
                                Directive.newBuilder()
                                        .setWorld(world)
                                        .setExchangeDelayUs(delayUs)
                                        .build());
                    });
            return;
        }
        tuner.decide(latest.getSettings(), latest.getRoundUs(), nowUs).ifPresent(change -> {
            metrics.activity().count(MasterMetrics.Activity.RETUNES);
            output.direct(
                    latest.getMirror(),
                    Directive.newBuilder()
                            .setWorld(world)
                            .setRetuneRoundUs(change.roundUs())
                            .build());
            output.retuned(world, change.roundUs(), change.reason());
        });
    }

    /** Whether the world has reported nothing for so long that this engine can be thrown away. */
    public boolean isIdle(long nowUs) {
        return nowUs - reportedAtUs > FORGET_US;
    }

    private void onConviction(TicketBody cheater, Evidence evidence, List<String> inputs) {
        Verdict verdict = new Verdict(
                cheater,
                evidence,
                inputs,
                latest.getHistory(),
                latest.getSettings().getOnConviction());
        output.convict(verdict);
        Kick.of(verdict).ifPresent(kick -> {
            PendingKick pending = new PendingKick(kick, cheater.getSeat(), reportedAtUs);
            kicks.add(pending);
            send(pending, reportedAtUs);
        });
    }

    private void read(ByteString report, int witness, Mrs carrier, long nowUs) {
        ClaimReader reader = new ClaimReader(witness, carrier, nowUs);
        try {
            WitnessReport.read(report.toByteArray(), reader);
        } catch (RejectedException e) {
            metrics.drops().count(e.reason());
        }
        metrics.activity().add(MasterMetrics.Activity.SIGHTINGS, reader.sightings);
    }

    private void compare(
            int accused, PlayerClaims claims, int witness, long round, long hashHigh, long hashLow, long nowUs) {
        if (round > latest.getRound() + PlayerClaims.ROUNDS_AHEAD) {
            metrics.drops().count(DropReason.EARLY);
        } else if (round < latest.getRound() - PlayerClaims.ROUNDS_BEHIND) {
            metrics.drops().count(DropReason.SUPERSEDED);
        } else if (!claims.convicted) {
            PlayerClaims.Claim earlier = claims.add(round, witness, hashHigh, hashLow);
            if (earlier != null
                    && !disputes.onMismatch(
                            accused,
                            round,
                            earlier,
                            new PlayerClaims.Claim(witness, new UpdateHash(hashHigh, hashLow)),
                            nowUs)
                    && disputes.isBusy(
                            earlier.witness(),
                            accused)) { // A liar who is no longer heard must not keep an honest claim from being
                // compared.
                claims.put(round, witness, hashHigh, hashLow);
            }
        }
    }

    /** Takes in one report. Only a referee's word starts a player's claims, so invented players take no memory. */
    private final class ClaimReader implements WitnessReport.Reader {
        private final int witness;
        private final Mrs carrier;
        private final long nowUs;
        private int accused;
        private @Nullable PlayerClaims claims;
        private int sightings;

        ClaimReader(int witness, Mrs carrier, long nowUs) {
            this.carrier = carrier;
            this.witness = witness;
            this.nowUs = nowUs;
        }

        @Override
        public void section(int player, long delayUs) {
            accused = player;
            if (witness == WitnessReport.REFEREE) {
                claims = claimsByPlayer.computeIfAbsent(player, unused -> new PlayerClaims(nowUs));
                claims.namedAtUs.put(carrier.getMirror(), nowUs);
                claims.reportedAtUs = nowUs;
                for (WaitingSightings.Sighting seen : waiting.remove(player)) {
                    claims.noteWitness(seen.witness(), nowUs);
                    compare(
                            player,
                            claims,
                            seen.witness(),
                            seen.round(),
                            seen.hash().high(),
                            seen.hash().low(),
                            nowUs);
                }
                return;
            }
            claims = claimsByPlayer.get(player);
            if (claims != null) {
                claims.noteWitness(witness, nowUs);
            }
            if (delayUs > 0) {
                tuner.report(witness, player, delayUs);
            }
        }

        @Override
        public void sighting(long round, long hashHigh, long hashLow) {
            sightings++;
            if (claims != null) {
                compare(accused, claims, witness, round, hashHigh, hashLow, nowUs);
            } else if (!carrier.getResent()
                    || !waiting.add(
                            accused,
                            new WaitingSightings.Sighting(witness, round, new UpdateHash(hashHigh, hashLow), nowUs))) {
                metrics.drops().count(DropReason.UNKNOWN_LINK);
            }
        }
    }
}
