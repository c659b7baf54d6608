package dev.ems.master.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.Removal;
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
    /** A directive can be lost with its mirror, so a removal is repeated. Repeats do no harm. */
    private static final int REMOVAL_SENDS = 20;

    private static final class PendingRemoval {
        final Directive directive;
        int sends = 1;

        PendingRemoval(Directive directive) {
            this.directive = directive;
        }
    }

    private final long world;
    private final MasterOutput output;
    private final MasterMetrics metrics;
    private final Map<Integer, Dossier> dossiers = new HashMap<>();
    private final List<PendingRemoval> removals = new ArrayList<>();
    private final Court court;
    private final RoundTuner tuner;
    private Mrs latest = Mrs.getDefaultInstance();
    private long reportedUs;

    public MasterEngine(long world, Tickets tickets, MasterOutput output, MasterMetrics metrics, long nowUs) {
        this.world = world;
        this.output = output;
        this.metrics = metrics;
        this.court = new Court(world, tickets, dossiers, output, metrics, this::sentence);
        this.tuner = new RoundTuner(nowUs);
        this.reportedUs = nowUs;
    }

    public void onReport(Mrs report, long nowUs) {
        if (report.getHistory() < latest.getHistory()) {
            return;
        }
        if (report.getHistory() > latest.getHistory()) {
            // A world that resumes from a checkpoint uses some rounds and player ids a second time.
            dossiers.clear();
        }
        latest = report;
        reportedUs = nowUs;
        read(report.getReceived(), WitnessReport.REFEREE, nowUs);
        for (Testimony testimony : report.getTestimoniesList()) {
            Dossier witness = dossiers.get(testimony.getWitness());
            if (witness != null && witness.ignoredUntilUs < nowUs) {
                read(testimony.getReport(), testimony.getWitness(), nowUs);
            }
        }
        report.getProofsList().forEach(proof -> court.examine(proof, nowUs));
        report.getChargesList()
                .forEach(charge -> court.convict(charge.getAccused(), charge.getEvidence(), charge.getWordsList()));
        for (Suspicion suspicion : report.getSuspicionsList()) {
            metrics.activity().count(MasterMetrics.Activity.SUSPICIONS);
            output.suspect(world, suspicion);
        }
    }

    public void tick(long nowUs) {
        court.closeOldCases(nowUs);
        dossiers.values().removeIf(dossier -> nowUs - dossier.reportedUs > FORGET_US);
        for (PendingRemoval removal : removals) {
            output.direct(latest.getMirror(), removal.directive);
        }
        removals.removeIf(removal -> ++removal.sends >= REMOVAL_SENDS);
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
        return nowUs - reportedUs > FORGET_US;
    }

    private void sentence(TicketBody cheater, Evidence evidence, List<String> inputs) {
        Penalty penalty = latest.getSettings().getOnConviction();
        output.convict(new Verdict(cheater, evidence, inputs, latest.getHistory(), penalty));
        if (penalty == Penalty.RECORD) {
            return;
        }
        Removal.Builder removal = Removal.newBuilder()
                .setAccount(cheater.getAccount())
                .setSeat(cheater.getSeat())
                .setReason(Refused.refusal(
                        Cause.CONVICTED,
                        evidence.getSlipsCount() > 0
                                ? "convicted of signing two different moves for one turn"
                                : "convicted of signing two different updates for one round"));
        Directive directive =
                Directive.newBuilder().setWorld(world).setRemoval(removal).build();
        output.direct(latest.getMirror(), directive);
        removals.add(new PendingRemoval(directive));
    }

    private void read(ByteString report, int witness, long nowUs) {
        Filing filing = new Filing(witness, nowUs);
        try {
            WitnessReport.read(report.toByteArray(), filing);
        } catch (Rejected e) {
            metrics.drops().count(e.reason());
        }
        metrics.activity().add(MasterMetrics.Activity.SIGHTINGS, filing.sightings);
    }

    /** Files one report. Only a referee's word opens a dossier, so invented players take no memory. */
    private final class Filing implements WitnessReport.Reader {
        private final int witness;
        private final long nowUs;
        private int accused;
        private @Nullable Dossier dossier;
        private int sightings;

        Filing(int witness, long nowUs) {
            this.witness = witness;
            this.nowUs = nowUs;
        }

        @Override
        public void section(int player, long delayUs) {
            accused = player;
            if (witness == WitnessReport.REFEREE) {
                dossier = dossiers.computeIfAbsent(player, unused -> new Dossier(latest.getMirror()));
                dossier.mirror = latest.getMirror();
                dossier.reportedUs = nowUs;
                return;
            }
            dossier = dossiers.get(player);
            if (delayUs > 0) {
                tuner.report(witness, player, delayUs);
            }
        }

        @Override
        public void sighting(long round, long hashHigh, long hashLow) {
            sightings++;
            if (dossier == null) {
                metrics.drops().count(Drop.UNKNOWN_LINK);
            } else if (round > latest.getRound() + Dossier.ROUNDS_AHEAD) {
                metrics.drops().count(Drop.EARLY);
            } else if (round < latest.getRound() - Dossier.ROUNDS_BEHIND) {
                metrics.drops().count(Drop.SUPERSEDED);
            } else if (!dossier.convicted) {
                Dossier.Claim earlier = dossier.file(round, witness, hashHigh, hashLow);
                if (earlier != null) {
                    court.hear(
                            accused,
                            round,
                            earlier,
                            new Dossier.Claim(witness, new UpdateHash(hashHigh, hashLow)),
                            nowUs);
                }
            }
        }
    }
}
