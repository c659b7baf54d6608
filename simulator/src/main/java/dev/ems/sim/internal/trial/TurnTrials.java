package dev.ems.sim.internal.trial;

import dev.ems.client.Reason;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.FalseReveal;
import dev.ems.sim.internal.cheat.WithholdReveal;
import dev.ems.sim.internal.net.DelayModel;
import java.util.List;
import java.util.stream.IntStream;

/** The cheats on commitments. */
public final class TurnTrials {
    private TurnTrials() {}

    public static TrialResult falseReveal(Exchange exchange, FalseReveal.Form form) {
        ScriptedCluster sim = rig(exchange);
        Cheat cheat = new FalseReveal(form);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        eve.speed = 1;
        long tookMs = untilRemoved(sim, eve, cheat);
        return TrialResult.of(
                ExchangeSchemes.name(exchange) + ", " + form,
                TrialResult.Outcome.CONVICTED.when(hasEnded(eve, Reason.CONVICTED)),
                "convicted and removed after %d ms",
                tookMs);
    }

    public static TrialResult withholdReveal(Exchange exchange) {
        ScriptedCluster sim = rig(exchange);
        Cheat cheat = new WithholdReveal();
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        long tookMs = untilRemoved(sim, eve, cheat);
        return TrialResult.of(
                ExchangeSchemes.name(exchange),
                TrialResult.Outcome.REMOVED.when(hasEnded(eve, Reason.STALLED)
                        && sim.cluster.master().verdicts().isEmpty()
                        && sim.cluster.clients().get(0).isPlaying()),
                "removed without a verdict after %d ms",
                tookMs);
    }

    private static ScriptedCluster rig(Exchange exchange) {
        ScriptedCluster sim = new ScriptedCluster(2, settings -> WorldSettingsRules.withExchange(settings, exchange));
        sim.join("ann", 1).speed = 1;
        return sim;
    }

    private static long untilRemoved(ScriptedCluster sim, ScriptedCluster.ScriptedPlayer player, Cheat cheat) {
        sim.await("the cheat", cheat::hasCheated, 20);
        long cheatedAtUs = sim.nowUs();
        sim.cluster.runUntil(() -> player.session().ended().isDone(), 30 * ScriptedCluster.SECOND);
        long tookMs = (sim.nowUs() - cheatedAtUs) / 1000;
        sim.run(3);
        sim.invariants.finish();
        return tookMs;
    }

    private static boolean hasEnded(ScriptedCluster.ScriptedPlayer player, Reason reason) {
        return player.session().ended().thenApply(end -> end.reason() == reason).getNow(false);
    }

    /** Each player's turns, or rounds, a second: four players on two mirrors, with one delay on every player's link. */
    public static double turnsPerSecond(Exchange exchange, long delayUs) {
        ScriptedCluster sim = new ScriptedCluster(ScriptedCluster.cluster(
                2,
                settings -> WorldSettingsRules.withExchange(settings.setMaxRoundUs(50_000), exchange),
                new DelayModel.Uniform(delayUs, delayUs, ScriptedCluster.DELAY_US)));
        List<ScriptedCluster.ScriptedPlayer> guests = IntStream.range(0, 4)
                .mapToObj(i -> sim.join("player-" + i, 1 + i % 2))
                .toList();
        sim.run(8);
        guests.get(0).accepted.clear();
        sim.invariants.setCalm(true);
        sim.run(10);
        return guests.get(0).accepted.size() / 10.0 / (guests.size() - 1);
    }
}
