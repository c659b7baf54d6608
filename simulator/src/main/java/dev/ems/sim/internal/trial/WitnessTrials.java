package dev.ems.sim.internal.trial;

import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.sim.internal.cheat.FalseWitness;
import dev.ems.sim.internal.cheat.Inconsistency;
import dev.ems.sim.internal.cheat.LatencyLie;
import dev.ems.sim.internal.cheat.LookAhead;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.LinkConditions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The cheats that the master deals with. */
final class WitnessTrials {
    private static final int CROWD = 15;

    private WitnessTrials() {}

    static TrialResult inconsistency(Inconsistency.Target target) {
        ScriptedCluster sim = new ScriptedCluster(3);
        List<ScriptedCluster.ScriptedPlayer> honest = List.of(sim.join("ann", 1), sim.join("bob", 2));
        Inconsistency cheat = new Inconsistency(target);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 3, cheat);
        eve.speed = 1;
        sim.await("the cheat", cheat::hasCheated, 10);
        long cheatedAtUs = sim.nowUs();
        boolean removed = sim.cluster.runUntil(() -> eve.session().ended().isDone(), 2 * ScriptedCluster.SECOND);
        long tookMs = (sim.nowUs() - cheatedAtUs) / 1000;
        long corrected = honest.stream()
                .filter(player -> player.session().stats().corrections() > 0)
                .count();
        sim.invariants.finish();
        return TrialResult.of(
                target,
                TrialResult.Outcome.CONVICTED.when(
                        removed && eve.session().ended().join().reason() == Reason.CONVICTED),
                "convicted and removed %d ms after the odd update; %d of 2 peers got the referees' avatar",
                tookMs,
                corrected);
    }

    static TrialResult falseWitness(FalseWitness.Proof proof) {
        ScriptedCluster sim = new ScriptedCluster(2);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        FalseWitness cheat = new FalseWitness(proof);
        cheat.overhear(ann.client.secrets());
        sim.join("eve", 2, cheat);
        sim.await("the cheat", cheat::hasCheated, 10);
        long cheatedAtUs = sim.nowUs();
        sim.cluster.runUntil(() -> !sim.suspects("false-witness").isEmpty(), 15 * ScriptedCluster.SECOND);
        long tookMs = (sim.nowUs() - cheatedAtUs) / 1000;
        sim.invariants.finish();
        Set<String> flagged = sim.suspects("false-witness").keySet();
        return TrialResult.of(
                "shows " + proof,
                TrialResult.Outcome.FLAGGED.when(ann.client.isPlaying() && flagged.equals(Set.of("eve"))),
                "%d verdicts; the witness is flagged after %d ms",
                sim.cluster.master().verdicts().size(),
                tookMs);
    }

    static List<TrialResult> latencyLies() {
        double honestMs = roundMs(() -> CheatHooks.HONEST);
        return Stream.of(LatencyLie.Lie.values())
                .map(lie -> {
                    double liedMs = roundMs(() -> new LatencyLie(lie));
                    double percent = 100 * (liedMs / honestMs - 1);
                    return TrialResult.of(
                            lie,
                            percent == 0 ? TrialResult.Outcome.NO_EFFECT : TrialResult.Outcome.SOME_EFFECT,
                            "rounds of %.0f ms, against %.0f ms without liars: %+.1f %%",
                            liedMs,
                            honestMs,
                            percent);
                })
                .toList();
    }

    /** Fifteen players, 200 to 400 ms apart, of whom every fifth behaves as given from the start. */
    private static double roundMs(Supplier<CheatHooks> fifth) {
        long[][] delaysUs = new long[CROWD + 1][CROWD + 1];
        for (int from = 0; from <= CROWD; from++) {
            for (int to = 0; to <= CROWD; to++) {
                delaysUs[from][to] = from == 0 || to == 0 ? 200_000 : 200_000 + 100_000L * (from + to) / CROWD;
            }
        }
        ScriptedCluster sim =
                new ScriptedCluster(ScriptedCluster.cluster(1, settings -> {}, new DelayModel.Table(delaysUs, 0)));
        for (int site = 1; site <= CROWD; site++) {
            sim.arrive("player-" + site, site, JoinOptions.defaults(), site % 5 == 3 ? fifth.get() : CheatHooks.HONEST);
        }
        sim.run(12);
        return sim.cluster.state().orElseThrow().schedule().latest().getRoundUs() / 1000.0;
    }

    static TrialResult lookAhead() {
        ScriptedCluster sim = new ScriptedCluster(2, settings -> settings.setMaxRoundUs(50_000));
        sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer slow = sim.arrive("slow", 0, JoinOptions.defaults(), CheatHooks.HONEST);
        LinkConditions rough = new LinkConditions(80_000, 0.05, 1, 0, 0);
        for (SimMirror<?, ?> mirror : sim.cluster.mirrors()) {
            sim.cluster.network().setExtraDelay(slow.host(), mirror.host(), 300_000);
            sim.cluster.network().setExtraDelay(mirror.host(), slow.host(), 300_000);
            sim.cluster.network().setConditions(slow.host(), mirror.host(), rough);
        }
        sim.await("the slow player to join", slow.client::isPlaying, 20);
        sim.join("eve", 2, new LookAhead());
        sim.run(25);
        Map<String, String> flagged = sim.suspects("look-ahead");
        return TrialResult.of(
                "beside an honest player at 320 ms with jitter and loss",
                TrialResult.Outcome.FLAGGED.when(flagged.keySet().equals(Set.of("eve"))
                        && sim.cluster.master().verdicts().isEmpty()),
                "flagged: %s",
                flagged.entrySet().stream()
                        .map(flag -> flag.getKey() + " (" + flag.getValue() + ")")
                        .collect(Collectors.joining(", ")));
    }
}
