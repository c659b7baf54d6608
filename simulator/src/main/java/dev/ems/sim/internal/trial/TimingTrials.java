package dev.ems.sim.internal.trial;

import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cheat.TimingLie;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One player who lies about time, among honest ones who are all 20 ms from each other and from their mirrors. */
public final class TimingTrials {
    private TimingTrials() {}

    static List<Finding> findings() {
        List<Finding> findings = new ArrayList<>();
        for (Exchange exchange : List.of(Exchange.OPEN, Exchange.PIPELINED)) {
            for (int players = 2; players <= 4; players++) {
                findings.add(tuning(exchange, players, TimingLie.Form.LONGER));
            }
        }
        findings.add(tuning(Exchange.PIPELINED, 3, TimingLie.Form.SHORTER));
        findings.add(slowSlips(Exchange.LOCKSTEP));
        return findings;
    }

    /** Holds the round length and the exchange's delay against those of the same match without the lie. */
    private static Finding tuning(Exchange exchange, int players, TimingLie.Form form) {
        Tuned honest = tuned(exchange, players, Conduct.HONEST);
        Tuned lied = tuned(exchange, players, new TimingLie(form));
        return Finding.of(
                Schemes.name(exchange) + ", " + players + " players, " + form,
                lied.equals(honest),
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

    private static Tuned tuned(Exchange exchange, int players, Conduct last) {
        Rig rig = new Rig(1, settings -> Settings.withExchange(settings, exchange));
        IntStream.range(1, players).forEach(number -> rig.join("player-" + number, 1));
        rig.join("eve", 1, last);
        rig.run(5);
        WorldState<?, ?> state = rig.cluster.state().orElseThrow();
        return new Tuned(state.schedule().latest().getRoundUs(), state.table().getDelayUs());
    }

    /** The honest players' turns pile up at the referees, behind the liar's. */
    public static Finding slowSlips(Exchange exchange) {
        Rig rig = new Rig(2, settings -> Settings.withExchange(settings, exchange));
        List<Rig.Guest> honest = List.of(rig.join("ann", 1), rig.join("bob", 2));
        rig.join("eve", 2, new TimingLie(TimingLie.Form.SLOW_SLIPS));
        int[] strikes = {0};
        rig.cluster.scheduler().every(Rig.SECOND, () -> {
            WorldState<?, ?> state = rig.cluster.state().orElseThrow();
            honest.forEach(guest -> strikes[0] =
                    Math.max(strikes[0], state.handOf(guest.client.playerId()).getStrikes()));
        });
        rig.run(40);
        long removed =
                honest.stream().filter(guest -> !guest.client.isPlaying()).count();
        return Finding.of(
                Schemes.name(exchange) + ", " + TimingLie.Form.SLOW_SLIPS,
                removed == 0 && strikes[0] == 0,
                "in 40 s, %d of 2 honest players were removed, and none had more than %d strikes",
                removed,
                strikes[0]);
    }
}
