package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.TradingGame;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Whoever is cut off from whom, one start of a world confirms at a time, and its players find it. */
class LineageTest {
    private final TradingCluster market = new TradingCluster(1);
    private final ScriptedCluster sim = market.sim;
    private final ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
    private final SimHost member = market.cluster.mirror("mirror-1").host();
    private final SimHost services = market.cluster.services();
    private final SimHost database = market.cluster.backend().databaseHost();
    private final List<CompletableFuture<Void>> payments = new ArrayList<>();

    private void payFor(int seconds) {
        for (int i = 0; i < 4 * seconds; i++) {
            payments.add(ann.session().command(new ScriptedGame.Pay(1)));
            sim.run(0.25);
        }
    }

    private SimMirror<?, ?> spareCutOffFromTheMember() {
        SimMirror<?, ?> spare = market.cluster.addMirror(0);
        market.cut(member, spare.host(), true);
        spare.start();
        return spare;
    }

    private void assertEveryPaymentCountsOnce() {
        sim.run(2);
        assertThat(payments).allMatch(payment -> payment.isDone() && !payment.isCompletedExceptionally());
        assertThat(ann.avatar().coins()).isEqualTo(payments.size());
        assertThat(ann.session().ended()).isNotDone();
    }

    @Test
    void theOnlyMemberIsCutOffWhileASpareIsUp() {
        payFor(3);
        market.cut(member, services, true);
        market.cut(member, database, true);
        spareCutOffFromTheMember();
        payFor(60);

        assertThat(ann.session().stats().mirror()).isEqualTo("mirror-2");
        assertThat(market.cluster.mirror("mirror-1").isServing()).isFalse();
        assertEveryPaymentCountsOnce();
    }

    @Test
    void aMemberThatHasLostOnlyTheDatabaseKeepsItsWorld() {
        payFor(3);
        market.cut(member, database, true);
        SimMirror<?, ?> spare = spareCutOffFromTheMember();
        payFor(20);

        assertThat(spare.isServing()).isFalse();
        assertEveryPaymentCountsOnce();
    }

    /** The member's side takes this for an outage and plays on, so the database's side must not start the world. */
    @Test
    void aSpareWaitsWhileTheServicesAreCutOffWithTheMember() {
        payFor(3);
        market.cut(member, database, true);
        market.cut(services, database, true);
        SimMirror<?, ?> spare = spareCutOffFromTheMember();
        payFor(20);

        assertThat(spare.isServing()).isFalse();
        assertEveryPaymentCountsOnce();
    }

    @Test
    void anOutageOfTheDatabaseStopsNoCommand() {
        payFor(3);
        market.cluster.database().setDown(true);
        for (int i = 0; i < 100; i++) {
            market.complete(ann.session().command(new TradingGame.Deposit(1)), 0.5);
        }
        assertThat(TradingCluster.purse(ann).gems()).isZero();
    }

    @Test
    void aMemberThatIsCutOffWithNoSpareWaitsAndLosesNothing() {
        payFor(3);
        market.cut(member, services, true);
        market.cut(member, database, true);
        payFor(10);
        assertThat(payments.get(payments.size() - 1)).isNotDone();

        market.cut(member, services, false);
        market.cut(member, database, false);
        payFor(5);
        assertEveryPaymentCountsOnce();
    }
}
