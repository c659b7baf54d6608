package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A game that takes longer than a round gets longer rounds, for as long as it needs them. */
class SlowGameTest {
    @ParameterizedTest
    @CsvSource({"OPEN, 1, 80", "OPEN, 3, 80", "OPEN, 2, 400", "LOCKSTEP, 2, 80", "PIPELINED, 1, 150", "SEMI_LOCK, 2, 80"
    })
    void roundsSlowDownAndSpeedUpAgain(Exchange exchange, int mirrors, int workMs) {
        MarketRig market = new MarketRig(mirrors, settings -> Settings.withExchange(settings, exchange));
        Rig rig = market.rig;
        List<Rig.Guest> guests = List.of(rig.join("ann", 1), rig.join("bob", mirrors));
        SimMirror<?, ?> slow = market.cluster.mirror("mirror-" + mirrors);
        slow.setRoundWorkUs(workMs * 1000L);
        rig.run(60);

        assertThat(roundUs(market)).isGreaterThan(workMs * 1000);
        assertThat(guests).noneMatch(guest -> guest.session().ended().isDone());
        assertThat(market.complete(guests.get(0).session().command(new Yard.Pay(1)), 10))
                .isLessThan(0.5 + 6 * workMs / 1000.0);
        assertThat(market.cluster.database().lastFailure().getHistory()).isZero();
        guests.get(0).speed = 1;
        rig.run(5);
        guests.get(0).speed = 0;
        rig.run(3);
        assertThat(rig.truth(guests.get(0)).x()).isGreaterThan(100.5);
        assertThat(guests.get(1).session().view().neighbours().get(0).avatar()).isEqualTo(rig.truth(guests.get(0)));

        slow.setRoundWorkUs(0);
        rig.await("short rounds", () -> roundUs(market) == 50_000, 30);
        rig.invariants.finish();
    }

    @Test
    void aRoundOfOverASecondIsAFailure() {
        MarketRig market = new MarketRig(1);
        market.rig.expectGameFailures();
        market.cluster.mirror("mirror-1").setRoundWorkUs(1_200_000);
        market.rig.await(
                "a failure", () -> market.cluster.database().lastFailure().getHistory() > 0, 60);

        assertThat(market.cluster.database().lastFailure().getInGame()).isTrue();
    }

    private static int roundUs(MarketRig market) {
        return market.cluster.mirror("mirror-1").engine().orElseThrow().status().roundUs();
    }
}
