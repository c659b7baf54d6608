package dev.ems.sim.internal.trial;

import dev.ems.client.Reason;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cheat.HitAndRun;
import dev.ems.sim.internal.cluster.SimMaster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.ExchangeRotation;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A player who signs two stories and then tries to get away, in a world that a seed lays out. */
public final class HitAndRunTrials {
    private static final double OUTAGE_SECONDS = 3;

    /** What befalls the cluster just as the cheater signs its second story. */
    private enum Outage {
        NONE,
        THE_STREAM_FROM_ITS_MIRROR_TO_THE_MASTER_DROPS,
        THE_MASTER_RESTARTS
    }

    private HitAndRunTrials() {}

    /** Every form in an open world, with 20 ms on every link. */
    static List<TrialResult> findings() {
        return findings(
                Exchange.OPEN,
                () -> new DelayModel.Uniform(
                        ScriptedCluster.DELAY_US, ScriptedCluster.DELAY_US, ScriptedCluster.DELAY_US),
                1);
    }

    /** For each form, in how many of the seeds from 1 on it was convicted. */
    public static List<TrialResult> inSeeds(int count) {
        List<List<TrialResult>> bySeed = IntStream.rangeClosed(1, count)
                .parallel()
                .mapToObj(HitAndRunTrials::findings)
                .toList();
        return IntStream.range(0, bySeed.get(0).size())
                .mapToObj(form -> {
                    List<String> escapes = IntStream.range(0, count)
                            .filter(index -> bySeed.get(index).get(form).succeeded())
                            .mapToObj(index -> "; in seed " + (index + 1) + ", "
                                    + bySeed.get(index).get(form).measured())
                            .toList();
                    return TrialResult.of(
                            bySeed.get(0).get(form).form(),
                            TrialResult.Outcome.CONVICTED.when(escapes.isEmpty()),
                            "convicted and penalised in %d of %d seeds%s",
                            count - escapes.size(),
                            count,
                            String.join("", escapes));
                })
                .toList();
    }

    /** Every form, with the exchange, the delays, the witnesses and the moment that a seed gives. */
    public static List<TrialResult> findings(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        return findings(
                ExchangeRotation.exchangeOf(seed),
                () -> new DelayModel.Uniform(
                        random.nextLong(1_000, 40_000), random.nextLong(1_000, 40_000), random.nextLong(1_000, 40_000)),
                seed);
    }

    private static List<TrialResult> findings(Exchange exchange, Supplier<DelayModel> geography, long seed) {
        return Stream.concat(
                        Stream.of(HitAndRun.Getaway.values())
                                .map(getaway -> tryOut(getaway, Outage.NONE, exchange, geography.get(), seed)),
                        Stream.of(Outage.values())
                                .filter(outage -> outage != Outage.NONE)
                                .map(outage -> tryOut(
                                        HitAndRun.Getaway.LOGS_IN_AGAIN, outage, exchange, geography.get(), seed)))
                .toList();
    }

    private static TrialResult tryOut(
            HitAndRun.Getaway getaway, Outage outage, Exchange exchange, DelayModel geography, long seed) {
        // A kick for the first cheat would come before the second.
        boolean twice = getaway == HitAndRun.Getaway.CHEATS_TWICE;
        ScriptedCluster sim = new ScriptedCluster(ScriptedCluster.cluster(
                new ScriptedGame(),
                2,
                settings -> WorldSettingsRules.withExchange(settings, exchange)
                        .setOnConviction(twice ? Penalty.RECORD : Penalty.KICK),
                geography,
                seed));
        SplittableRandom random = sim.cluster.splitRandom();
        List<ScriptedCluster.ScriptedPlayer> honest = IntStream.range(0, 1 + random.nextInt(2))
                .mapToObj(number -> sim.join("witness-" + number, 1 + random.nextInt(2)))
                .toList();
        sim.run(random.nextDouble());
        HitAndRun cheat = new HitAndRun(getaway);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        eve.speed = 1;
        sim.await("the cheat", cheat::hasCheated, 30);
        long cheatedAtUs = sim.nowUs();
        suffer(outage, sim);
        boolean convicted = sim.cluster.runUntil(
                () -> sim.cluster.master().verdicts().size() >= (twice ? 2 : 1), 10 * ScriptedCluster.SECOND);
        long tookMs = (sim.nowUs() - cheatedAtUs) / 1000;
        boolean removed = !twice
                && sim.cluster.runUntil(() -> eve.session().ended().isDone(), 5 * ScriptedCluster.SECOND)
                && eve.session().ended().join().reason() == Reason.CONVICTED;
        return TrialResult.of(
                outage == Outage.NONE ? getaway : outage,
                TrialResult.Outcome.CONVICTED.when(convicted
                        && (twice || removed)
                        && honest.stream().allMatch(player -> player.client.isPlaying())),
                "%s after %d ms%s",
                !convicted ? "not convicted" : twice ? "convicted for both sessions" : "convicted",
                tookMs,
                twice ? "" : removed ? ", and its current session removed" : ", and not removed");
    }

    /** Whatever is sent to the master meanwhile is lost. */
    private static void suffer(Outage outage, ScriptedCluster sim) {
        SimMaster master = sim.cluster.master();
        switch (outage) {
            case NONE -> {}
            case THE_STREAM_FROM_ITS_MIRROR_TO_THE_MASTER_DROPS -> {
                master.setStreamDown("mirror-2", true);
                sim.run(OUTAGE_SECONDS);
                master.setStreamDown("mirror-2", false);
            }
            case THE_MASTER_RESTARTS -> {
                master.kill();
                sim.run(OUTAGE_SECONDS);
                master.start();
            }
        }
    }
}
