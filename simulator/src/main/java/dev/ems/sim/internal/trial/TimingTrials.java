package dev.ems.sim.internal.trial;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cheat.TimingLie;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One player who lies about time, among honest ones who are all 20 ms from each other and from their mirrors. */
public final class TimingTrials {
    private TimingTrials() {}

    static List<TrialResult> findings() {
        List<TrialResult> findings = new ArrayList<>();
        for (Exchange exchange : List.of(Exchange.OPEN, Exchange.PIPELINED)) {
            for (int players = 2; players <= 4; players++) {
                findings.add(tuning(exchange, players, TimingLie.Form.LONGER));
            }
        }
        findings.add(tuning(Exchange.PIPELINED, 3, TimingLie.Form.SHORTER));
        findings.add(slowTurnMessages(Exchange.LOCKSTEP));
        return findings;
    }

    /** Holds the round length and the exchange's delay against those of the same match without the lie. */
    private static TrialResult tuning(Exchange exchange, int players, TimingLie.Form form) {
        Tuned honest = tuned(exchange, players, CheatHooks.HONEST);
        Tuned lied = tuned(exchange, players, new TimingLie(form));
        return TrialResult.of(
                ExchangeSchemes.name(exchange) + ", " + players + " players, " + form,
                TrialResult.Outcome.NO_EFFECT.when(lied.equals(honest)),
                "%s; without the lie, %s",
                lied.words(),
                honest.words());
    }

    private record Tuned(int roundUs, int delayUs) {
        String words() {
            return "rounds of " + roundUs / 1000 + " ms"
                    + (delayUs == 0 ? "" : " and a delay of " + delayUs / 1000 + " ms");
        }
    }

    private static Tuned tuned(Exchange exchange, int players, CheatHooks last) {
        ScriptedCluster sim = new ScriptedCluster(1, settings -> WorldSettingsRules.withExchange(settings, exchange));
        IntStream.range(1, players).forEach(number -> sim.join("player-" + number, 1));
        sim.join("eve", 1, last);
        sim.run(5);
        WorldState<?, ?> state = sim.cluster.state().orElseThrow();
        return new Tuned(state.schedule().latest().getRoundUs(), state.table().getDelayUs());
    }

    /** The honest players' turns pile up at the referees, behind the liar's. */
    public static TrialResult slowTurnMessages(Exchange exchange) {
        ScriptedCluster sim = new ScriptedCluster(2, settings -> WorldSettingsRules.withExchange(settings, exchange));
        List<ScriptedCluster.ScriptedPlayer> honest = List.of(sim.join("ann", 1), sim.join("bob", 2));
        sim.join("eve", 2, new TimingLie(TimingLie.Form.SLOW_TURN_MESSAGES));
        int[] strikes = {0};
        sim.cluster.scheduler().every(ScriptedCluster.SECOND, () -> {
            WorldState<?, ?> state = sim.cluster.state().orElseThrow();
            honest.forEach(player -> strikes[0] =
                    Math.max(strikes[0], state.turnsOf(player.client.playerId()).getStrikes()));
        });
        sim.run(40);
        long removed =
                honest.stream().filter(player -> !player.client.isPlaying()).count();
        return TrialResult.of(
                ExchangeSchemes.name(exchange) + ", " + TimingLie.Form.SLOW_TURN_MESSAGES,
                TrialResult.Outcome.NO_EFFECT.when(removed == 0),
                "in 40 s, %d of 2 honest players were removed, and none had more than %d strikes",
                removed,
                strikes[0]);
    }
}
