package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ems.client.EmsException;
import dev.ems.sim.internal.fault.TradingGame;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A stored command completes only with the checkpoint that holds it. */
class StoredCommandTest {
    private final TradingCluster market = new TradingCluster(2);
    private final ScriptedCluster.ScriptedPlayer ann = market.sim.join("ann", 2);

    private CompletableFuture<Void> buy() {
        return ann.session().storedCommand(new TradingGame.Buy());
    }

    @Test
    void itSurvivesTheLossOfEveryMirrorAndOfItsClient() {
        market.awaitCheckpoint();
        assertThat(market.complete(buy(), 2))
                .as("it asks for a checkpoint at once")
                .isLessThan(0.6);
        ann.client.kill();
        market.restartAllMirrors();

        assertThat(market.purseOnReturn("ann").purchases()).isOne();
    }

    @Test
    void itWaitsWhileTheDatabaseIsDownAndHoldsUpNoOtherCommand() {
        market.cluster.database().setDown(true);
        CompletableFuture<Void> purchase = buy();
        market.complete(ann.session().command(new ScriptedGame.Pay(1)), 1);
        market.sim.run(10);
        assertThat(purchase).isNotDone();

        market.cluster.database().setDown(false);
        market.complete(purchase, 5);
        assertThat(TradingCluster.purse(ann).purchases()).isOne();
    }

    @Test
    void itCompletesThoughThePlayerLeavesAtOnce() {
        CompletableFuture<Void> purchase = buy();
        ann.session().close();
        market.complete(purchase, 2);
        market.restartAllMirrors();

        assertThat(market.purseOnReturn("ann").purchases()).isOne();
    }

    @ParameterizedTest
    @CsvSource({
        "mirror-1, 0.05",
        "mirror-1, 0.15",
        "mirror-2, 0.05",
        "mirror-2, 0.15",
        "all, 0.05",
        "all, 0.15",
        "all, 0.2"
    })
    void itIsAppliedOnceWhateverDiesWhileItIsOnItsWay(String victim, double afterSeconds) {
        market.awaitCheckpoint();
        CompletableFuture<Void> purchase = buy();
        market.sim.run(afterSeconds);
        if (victim.equals("all")) {
            market.restartAllMirrors();
        } else {
            market.cluster.mirror(victim).kill();
        }
        market.complete(purchase, 15);
        ann.client.kill();
        market.restartAllMirrors();

        assertThat(market.purseOnReturn("ann").purchases()).isOne();
    }

    @Test
    void itCompletesBehindABacklogOfEvents() {
        List<ScriptedCluster.ScriptedPlayer> loud = Stream.of("bob", "cat", "dan")
                .map(name -> market.sim.join(name, 1))
                .toList();
        SimHost mirror = market.cluster.mirror("mirror-2").host();
        market.cluster.network().block(mirror, ann.host(), true);
        loud.forEach(player ->
                IntStream.range(0, 40).forEach(i -> player.command(new ScriptedGame.Shout("x".repeat(4000)))));
        market.sim.run(0.7);
        market.cluster.network().block(mirror, ann.host(), false);

        market.complete(buy(), 20);
        assertThat(TradingCluster.purse(ann).purchases()).isOne();
    }

    @Test
    void oneThatWasSentAndNeverAnsweredSaysThatItMayHaveTakenEffect() {
        market.cluster.mirrors().forEach(mirror -> market.cluster.network().block(mirror.host(), ann.host(), true));
        CompletableFuture<Void> sent = buy();
        market.sim.run(0.3);
        ann.session().close();
        CompletableFuture<Void> tooLate = buy();
        market.sim.run(5);

        assertThat(Stream.of(sent, tooLate).map(command ->
                        (EmsException) catchThrowable(command::join).getCause()))
                .map(EmsException::isOutcomeUnknown)
                .containsExactly(true, false);
        assertThat(market.purseOnReturn("ann").purchases()).isOne();
    }
}
