package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A game that takes longer than a round gets longer rounds, for as long as it needs them. */
class SlowGameTest {
    @ParameterizedTest
    @CsvSource({
        "OPEN, 1, 80",
        "OPEN, 3, 80",
        "OPEN, 2, 250",
        "OPEN, 2, 400",
        "OPEN, 3, 500",
        "LOCKSTEP, 2, 80",
        "PIPELINED, 1, 150",
        "SEMI_LOCK, 2, 80"
    })
    void roundsSlowDownAndSpeedUpAgain(Exchange exchange, int mirrors, int workMs) {
        TradingCluster market =
                new TradingCluster(mirrors, settings -> WorldSettingsRules.withExchange(settings, exchange));
        ScriptedCluster sim = market.sim;
        List<ScriptedCluster.ScriptedPlayer> guests = List.of(sim.join("ann", 1), sim.join("bob", mirrors));
        SimMirror<?, ?> slow = market.cluster.mirror("mirror-" + mirrors);
        slow.setRoundWorkUs(workMs * 1000L);
        sim.run(60);

        assertThat(roundUs(market)).isGreaterThan(workMs * 1000);
        assertThat(guests).noneMatch(player -> player.session().ended().isDone());
        assertThat(market.complete(guests.get(0).session().command(new ScriptedGame.Pay(1)), 10))
                .isLessThan(0.5 + 6 * workMs / 1000.0);
        assertThat(market.cluster.database().lastFailure().getHistory()).isZero();
        guests.get(0).speed = 1;
        sim.run(5);
        guests.get(0).speed = 0;
        sim.run(3);
        assertThat(sim.truth(guests.get(0)).x()).isGreaterThan(100.5);
        assertThat(guests.get(1).session().view().neighbours().get(0).avatar()).isEqualTo(sim.truth(guests.get(0)));

        slow.setRoundWorkUs(0);
        sim.await("short rounds", () -> roundUs(market) == 50_000, 30);
        sim.invariants.finish();
    }

    @Test
    void aRoundOfOverASecondIsAFailure() {
        TradingCluster market = new TradingCluster(1);
        market.sim.expectGameFailures();
        market.cluster.mirror("mirror-1").setRoundWorkUs(1_200_000);
        market.sim.await(
                "a failure", () -> market.cluster.database().lastFailure().getHistory() > 0, 60);

        assertThat(market.cluster.database().lastFailure().getInGame()).isTrue();
    }

    private static int roundUs(TradingCluster market) {
        return market.cluster.mirror("mirror-1").engine().orElseThrow().status().roundUs();
    }
}
