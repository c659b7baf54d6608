package dev.ems.sim.internal.trial;

import dev.ems.client.Reason;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.sim.internal.cheat.HitAndRun;
import dev.ems.sim.internal.cluster.SimMaster;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.run.Seeds;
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
    static List<Finding> findings() {
        return findings(Exchange.OPEN, () -> new Geography.Uniform(Rig.DELAY_US, Rig.DELAY_US, Rig.DELAY_US), 1);
    }

    /** For each form, in how many of the seeds from 1 on it had the outcome that it should. */
    public static List<Finding> inSeeds(int count) {
        List<List<Finding>> bySeed = IntStream.rangeClosed(1, count)
                .parallel()
                .mapToObj(HitAndRunTrials::findings)
                .toList();
        return IntStream.range(0, bySeed.get(0).size())
                .mapToObj(form -> {
                    List<String> escapes = IntStream.range(0, count)
                            .filter(index -> !bySeed.get(index).get(form).right())
                            .mapToObj(index -> "; in seed " + (index + 1) + ", "
                                    + bySeed.get(index).get(form).measured())
                            .toList();
                    return Finding.of(
                            bySeed.get(0).get(form).form(),
                            escapes.isEmpty(),
                            "convicted and penalised in %d of %d seeds%s",
                            count - escapes.size(),
                            count,
                            String.join("", escapes));
                })
                .toList();
    }

    /** Every form, with the exchange, the delays, the witnesses and the moment that a seed gives. */
    public static List<Finding> findings(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        return findings(
                Seeds.exchangeOf(seed),
                () -> new Geography.Uniform(
                        random.nextLong(1_000, 40_000), random.nextLong(1_000, 40_000), random.nextLong(1_000, 40_000)),
                seed);
    }

    private static List<Finding> findings(Exchange exchange, Supplier<Geography> geography, long seed) {
        return Stream.concat(
                        Stream.of(HitAndRun.Getaway.values())
                                .map(getaway -> tryOut(getaway, Outage.NONE, exchange, geography.get(), seed)),
                        Stream.of(Outage.values())
                                .filter(outage -> outage != Outage.NONE)
                                .map(outage -> tryOut(
                                        HitAndRun.Getaway.LOGS_IN_AGAIN, outage, exchange, geography.get(), seed)))
                .toList();
    }

    private static Finding tryOut(
            HitAndRun.Getaway getaway, Outage outage, Exchange exchange, Geography geography, long seed) {
        // A kick for the first cheat would come before the second.
        boolean twice = getaway == HitAndRun.Getaway.CHEATS_TWICE;
        Rig rig = new Rig(Rig.cluster(
                new Yard(),
                2,
                settings -> Settings.withExchange(settings, exchange)
                        .setOnConviction(twice ? Penalty.RECORD : Penalty.KICK),
                geography,
                seed));
        SplittableRandom random = rig.cluster.splitRandom();
        List<Rig.Guest> honest = IntStream.range(0, 1 + random.nextInt(2))
                .mapToObj(number -> rig.join("witness-" + number, 1 + random.nextInt(2)))
                .toList();
        rig.run(random.nextDouble());
        HitAndRun cheat = new HitAndRun(getaway);
        Rig.Guest eve = rig.join("eve", 2, cheat);
        eve.speed = 1;
        rig.await("the cheat", cheat::hasCheated, 30);
        long cheatedAtUs = rig.nowUs();
        suffer(outage, rig);
        boolean convicted =
                rig.cluster.runUntil(() -> rig.cluster.master().verdicts().size() >= (twice ? 2 : 1), 10 * Rig.SECOND);
        long tookMs = (rig.nowUs() - cheatedAtUs) / 1000;
        boolean removed = !twice
                && rig.cluster.runUntil(() -> eve.session().ended().isDone(), 5 * Rig.SECOND)
                && eve.session().ended().join().reason() == Reason.CONVICTED;
        return Finding.of(
                outage == Outage.NONE ? getaway : outage,
                convicted && (twice || removed) && honest.stream().allMatch(guest -> guest.client.isPlaying()),
                "%s after %d ms%s",
                !convicted ? "not convicted" : twice ? "convicted for both sessions" : "convicted",
                tookMs,
                twice ? "" : removed ? ", and its current session removed" : ", and not removed");
    }

    /** Whatever is sent to the master meanwhile is lost. */
    private static void suffer(Outage outage, Rig rig) {
        SimMaster master = rig.cluster.master();
        switch (outage) {
            case NONE -> {}
            case THE_STREAM_FROM_ITS_MIRROR_TO_THE_MASTER_DROPS -> {
                master.setStreamDown("mirror-2", true);
                rig.run(OUTAGE_SECONDS);
                master.setStreamDown("mirror-2", false);
            }
            case THE_MASTER_RESTARTS -> {
                master.kill();
                rig.run(OUTAGE_SECONDS);
                master.start();
            }
        }
    }
}
