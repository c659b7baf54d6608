package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.game.Player;
import dev.ems.game.World;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.time.Duration;
import java.util.HashSet;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The test kit, as a game's author uses it. */
class SimulationTest {
    private static final Duration TEN_SECONDS = Duration.ofSeconds(10);

    @Test
    void fightersScoreOnABadNetworkAndTheArenaIsDeterministic() {
        var sim = Simulation.of(new Arena())
                .worldSize(40)
                .jitter(Duration.ofMillis(40))
                .loss(0.2)
                .start();
        sim.join("ann", new FighterBot(new Random(1)));
        sim.join("bob", new FighterBot(new Random(2)));

        sim.runUntil(
                () -> sim.avatar("ann").orElseThrow().score()
                                + sim.avatar("bob").orElseThrow().score()
                        > 0,
                Duration.ofMinutes(2));

        assertThatCode(sim::checkDeterminism).doesNotThrowAnyException();
    }

    @Test
    void aScriptOrAGameThatThrowsFailsTheTest() {
        var sim = Simulation.of(new ScriptedGame()).start();
        sim.join("ann", session -> {
            throw new IllegalStateException("a slip");
        });
        assertThatThrownBy(() -> sim.run(TEN_SECONDS))
                .hasMessageContaining("ann")
                .hasRootCauseMessage("a slip");

        assertThatThrownBy(() -> playedWith(world -> 1 / (world.round() - 50)))
                .hasRootCauseInstanceOf(ArithmeticException.class);
    }

    @Test
    void theOrderOfAHashSetIsCaught() {
        assertFirstDifferenceIsInRound100(world ->
                new HashSet<>(world.players()).stream().mapToLong(Player::id).reduce(0, (order, id) -> 9 * order + id));
    }

    @Test
    void theWallClockIsCaught() {
        assertFirstDifferenceIsInRound100(world -> System.nanoTime());
    }

    @Test
    void stateOutsideTheSnapshotIsCaught() {
        AtomicLong calls = new AtomicLong();
        assertFirstDifferenceIsInRound100(world -> calls.incrementAndGet());
    }

    private static void assertFirstDifferenceIsInRound100(
            ToLongFunction<World<ScriptedGame.Walker, ScriptedGame.Pace>> prize) {
        var sim = playedWith(world -> world.round() < 100 ? 0 : prize.applyAsLong(world));
        assertThatThrownBy(sim::checkDeterminism)
                .hasMessageStartingWith("round 100 came out differently")
                .hasMessageContaining("player-1's avatar.coins");
    }

    /** Twelve players, so that two orders of them are the same only by a negligible chance. */
    private static Simulation<ScriptedGame.Walker, ScriptedGame.Pace> playedWith(
            ToLongFunction<World<ScriptedGame.Walker, ScriptedGame.Pace>> prize) {
        var sim = Simulation.of(new ScriptedGame() {
                    @Override
                    public void resolve(World<Walker, Pace> world) {
                        int coins = (int) prize.applyAsLong(world);
                        world.players()
                                .forEach(player -> player.setAvatar(
                                        new Walker(player.avatar().x(), coins)));
                    }
                })
                .mirrors(1)
                .delay(Duration.ofMillis(1))
                .start();
        IntStream.rangeClosed(1, 12).forEach(number -> sim.join("player-" + number));
        sim.run(Duration.ofSeconds(6));
        return sim;
    }
}
