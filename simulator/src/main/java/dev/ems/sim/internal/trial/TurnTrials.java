package dev.ems.sim.internal.trial;

import dev.ems.client.Reason;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.FalseReveal;
import dev.ems.sim.internal.cheat.WithholdReveal;
import dev.ems.sim.internal.net.Geography;
import java.util.List;
import java.util.stream.IntStream;

/** The cheats on commitments. */
public final class TurnTrials {
    private TurnTrials() {}

    public static Finding falseReveal(Exchange exchange, FalseReveal.Form form) {
        Rig rig = rig(exchange);
        Cheat cheat = new FalseReveal(form);
        Rig.Guest eve = rig.join("eve", 2, cheat);
        eve.speed = 1;
        long tookMs = untilRemoved(rig, eve, cheat);
        return Finding.of(
                Schemes.name(exchange) + ", " + form,
                hasEnded(eve, Reason.CONVICTED),
                "convicted and removed after %d ms",
                tookMs);
    }

    public static Finding withholdReveal(Exchange exchange) {
        Rig rig = rig(exchange);
        Cheat cheat = new WithholdReveal();
        Rig.Guest eve = rig.join("eve", 2, cheat);
        long tookMs = untilRemoved(rig, eve, cheat);
        return Finding.of(
                Schemes.name(exchange),
                hasEnded(eve, Reason.STALLED)
                        && rig.cluster.master().verdicts().isEmpty()
                        && rig.cluster.clients().get(0).isPlaying(),
                "removed without a verdict after %d ms",
                tookMs);
    }

    private static Rig rig(Exchange exchange) {
        Rig rig = new Rig(2, settings -> Settings.withExchange(settings, exchange));
        rig.join("ann", 1).speed = 1;
        return rig;
    }

    private static long untilRemoved(Rig rig, Rig.Guest guest, Cheat cheat) {
        rig.await("the cheat", cheat::hasCheated, 20);
        long cheatedUs = rig.nowUs();
        rig.cluster.runUntil(() -> guest.session().ended().isDone(), 30 * Rig.SECOND);
        long tookMs = (rig.nowUs() - cheatedUs) / 1000;
        rig.run(3);
        rig.invariants.finish();
        return tookMs;
    }

    private static boolean hasEnded(Rig.Guest guest, Reason reason) {
        return guest.session().ended().thenApply(end -> end.reason() == reason).getNow(false);
    }

    /** Each player's turns, or rounds, a second: four players on two mirrors, with one delay on every player's link. */
    public static double turnsPerSecond(Exchange exchange, long delayUs) {
        Rig rig = new Rig(Rig.cluster(
                2,
                settings -> Settings.withExchange(settings.setMaxRoundUs(50_000), exchange),
                new Geography.Uniform(delayUs, delayUs, Rig.DELAY_US)));
        List<Rig.Guest> guests = IntStream.range(0, 4)
                .mapToObj(i -> rig.join("player-" + i, 1 + i % 2))
                .toList();
        rig.run(8);
        guests.get(0).accepted.clear();
        rig.invariants.setCalm(true);
        rig.run(10);
        return guests.get(0).accepted.size() / 10.0 / (guests.size() - 1);
    }
}
