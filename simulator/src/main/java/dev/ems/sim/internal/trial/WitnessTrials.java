package dev.ems.sim.internal.trial;

import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.sim.internal.cheat.FalseWitness;
import dev.ems.sim.internal.cheat.Inconsistency;
import dev.ems.sim.internal.cheat.LatencyLie;
import dev.ems.sim.internal.cheat.LookAhead;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Weather;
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

    static Finding inconsistency(Inconsistency.Target target) {
        Rig rig = new Rig(3);
        List<Rig.Guest> honest = List.of(rig.join("ann", 1), rig.join("bob", 2));
        Inconsistency cheat = new Inconsistency(target);
        Rig.Guest eve = rig.join("eve", 3, cheat);
        eve.speed = 1;
        rig.await("the cheat", cheat::hasCheated, 10);
        long cheatedUs = rig.nowUs();
        boolean removed = rig.cluster.runUntil(() -> eve.session().ended().isDone(), 2 * Rig.SECOND);
        long tookMs = (rig.nowUs() - cheatedUs) / 1000;
        long corrected = honest.stream()
                .filter(guest -> guest.session().stats().corrections() > 0)
                .count();
        rig.invariants.finish();
        return Finding.of(
                target,
                removed && eve.session().ended().join().reason() == Reason.CONVICTED && corrected > 0,
                "convicted and removed %d ms after the odd update; %d of 2 peers got the referees' avatar",
                tookMs,
                corrected);
    }

    static Finding falseWitness(FalseWitness.Proof proof) {
        Rig rig = new Rig(2);
        Rig.Guest ann = rig.join("ann", 1);
        FalseWitness cheat = new FalseWitness(proof);
        cheat.overhear(ann.client.insider());
        rig.join("eve", 2, cheat);
        rig.await("the cheat", cheat::hasCheated, 10);
        long cheatedUs = rig.nowUs();
        rig.cluster.runUntil(() -> !rig.suspects("false-witness").isEmpty(), 15 * Rig.SECOND);
        long tookMs = (rig.nowUs() - cheatedUs) / 1000;
        rig.invariants.finish();
        Set<String> flagged = rig.suspects("false-witness").keySet();
        return Finding.of(
                "shows " + proof,
                ann.client.isPlaying() && flagged.equals(Set.of("eve")),
                "%d verdicts; the witness is flagged after %d ms",
                rig.cluster.master().verdicts().size(),
                tookMs);
    }

    static List<Finding> latencyLies() {
        double honestMs = roundMs(() -> Conduct.HONEST);
        return Stream.of(LatencyLie.Lie.values())
                .map(lie -> {
                    double liedMs = roundMs(() -> new LatencyLie(lie));
                    double percent = 100 * (liedMs / honestMs - 1);
                    return Finding.of(
                            lie,
                            Math.abs(percent) < 10,
                            "rounds of %.0f ms, against %.0f ms without liars: %+.1f %%",
                            liedMs,
                            honestMs,
                            percent);
                })
                .toList();
    }

    /** Fifteen players, 200 to 400 ms apart, of whom every fifth behaves as given from the start. */
    private static double roundMs(Supplier<Conduct> fifth) {
        long[][] delaysUs = new long[CROWD + 1][CROWD + 1];
        for (int from = 0; from <= CROWD; from++) {
            for (int to = 0; to <= CROWD; to++) {
                delaysUs[from][to] = from == 0 || to == 0 ? 200_000 : 200_000 + 100_000L * (from + to) / CROWD;
            }
        }
        Rig rig = new Rig(Rig.cluster(1, settings -> {}, new Geography.Table(delaysUs, 0)));
        for (int site = 1; site <= CROWD; site++) {
            rig.arrive("player-" + site, site, JoinOptions.defaults(), site % 5 == 3 ? fifth.get() : Conduct.HONEST);
        }
        rig.run(12);
        return rig.cluster.state().orElseThrow().schedule().latest().getRoundUs() / 1000.0;
    }

    static Finding lookAhead() {
        Rig rig = new Rig(2, settings -> settings.setMaxRoundUs(50_000));
        rig.join("ann", 1);
        Rig.Guest slow = rig.arrive("slow", 0, JoinOptions.defaults(), Conduct.HONEST);
        Weather rough = new Weather(80_000, 0.05, 1, 0, 0);
        for (SimMirror<?, ?> mirror : rig.cluster.mirrors()) {
            rig.cluster.network().setExtraDelay(slow.host(), mirror.host(), 300_000);
            rig.cluster.network().setExtraDelay(mirror.host(), slow.host(), 300_000);
            rig.cluster.network().setWeather(slow.host(), mirror.host(), rough);
        }
        rig.await("the slow player to join", slow.client::isPlaying, 20);
        rig.join("eve", 2, new LookAhead());
        rig.run(25);
        Map<String, String> flagged = rig.suspects("look-ahead");
        return Finding.of(
                "beside an honest player at 320 ms with jitter and loss",
                flagged.keySet().equals(Set.of("eve"))
                        && rig.cluster.master().verdicts().isEmpty(),
                "flagged: %s",
                flagged.entrySet().stream()
                        .map(flag -> flag.getKey() + " (" + flag.getValue() + ")")
                        .collect(Collectors.joining(", ")));
    }
}
