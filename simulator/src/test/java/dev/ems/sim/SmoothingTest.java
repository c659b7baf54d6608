package dev.ems.sim;

import static dev.ems.sim.OptInGame.frames;
import static dev.ems.sim.OptInGame.steps;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.game.Position;
import dev.ems.game.World;
import dev.ems.sim.OptInGame.Crate;
import dev.ems.sim.OptInGame.Ping;
import dev.ems.sim.OptInGame.Walk;
import dev.ems.sim.OptInGame.Walker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SmoothingTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @Test
    void anAngleGlidesTheShortWayRound() {
        var sim = Simulation.of(new OptInGame(spec -> spec.withSmoothing(5))).start();
        var ann = sim.join("ann");
        ann.send(new Walk(0, 350, false, false));
        sim.run(SECOND);
        ann.send(new Walk(0, 10, false, false));

        assertThat(frames(sim, 12, () -> (ann.view().self().avatar().facing() + 360) % 360))
                .allMatch(facing -> facing >= 350 || facing <= 10)
                .anyMatch(facing -> facing > 350 || facing < 10)
                .endsWith(10.0);
    }

    @Test
    void aGamesOwnBlendIsUsed() {
        var sim = Simulation.of(new OptInGame(
                        spec -> spec.withBlend(Walker.class, (from, to, part) -> new Walker(to.x(), 77, false))))
                .start();
        var ann = sim.join("ann", session -> session.send(Walk.at(5)));
        sim.run(SECOND);

        assertThat(frames(sim, 6, () -> ann.view().self().avatar().facing())).contains(77.0);
    }

    @ParameterizedTest
    @ValueSource(doubles = {2, 30})
    void aCorrectionIsEasedAndATeleportIsNot(double push) {
        var sim = Simulation.of(new OptInGame(
                        spec -> spec.withPrediction(world -> {}).withSmoothing(5),
                        world -> world.players().stream()
                                .filter(player -> !player.commands().isEmpty())
                                .forEach(player -> player.setAvatar(
                                        new Walker(player.avatar().x() + push, 0, false)))))
                .start();
        var ann = sim.join("ann");
        sim.run(SECOND);
        ann.command(new Ping(0));

        List<Double> moves = steps(
                        frames(sim, 40, () -> ann.view().self().position().x()))
                .stream()
                .filter(step -> step != 0)
                .toList();

        assertThat(moves.stream().mapToDouble(step -> step).sum()).isCloseTo(push, within(1e-9));
        assertThat(moves.size()).isBetween(push > 5 ? 1 : 6, push > 5 ? 1 : 8);
    }

    @Test
    void anEntityThatResolveMovesIsDrawnAtAnEvenPace() {
        var sim = Simulation.of(new OptInGame(spec -> spec.withSmoothing(5), SmoothingTest::pushCrate))
                .jitter(Duration.ofMillis(10))
                .start();
        var ann = sim.join("ann");
        sim.run(Duration.ofSeconds(5));

        assertThat(steps(frames(
                        sim, 120, () -> ann.view().entities().get(0).position().x())))
                .allMatch(step -> step > 0.02 && step < 0.07);
    }

    @Test
    void aRewoundEntityIsWhereItWasDrawn() {
        List<Double> rewound = new ArrayList<>();
        var sim = Simulation.of(new OptInGame(spec -> spec.withRewind(Duration.ofMillis(400)), world -> {
                    pushCrate(world);
                    world.players().stream()
                            .filter(player -> player.input().act())
                            .forEach(player -> rewound.add(world.seenBy(player)
                                    .entities(Crate.class)
                                    .get(0)
                                    .position()
                                    .x()));
                }))
                .mirrors(1)
                .start();
        var ann = sim.join("ann");
        sim.run(Duration.ofMillis(5020));

        double drawn = ann.view().entities().get(0).position().x();
        ann.send(new Walk(0, 0, false, true));
        sim.run(SECOND);

        assertThat(rewound).singleElement().satisfies(x -> assertThat(x).isCloseTo(drawn, within(0.01)));
    }

    private static void pushCrate(World<Walker, Walk> world) {
        if (world.entities(Crate.class).isEmpty()) {
            world.addEntity(new Position(0, 0), new Crate(3));
        }
        world.entities(Crate.class)
                .forEach(crate -> world.setEntity(
                        crate.id(),
                        new Position(crate.position().x() + 3 * world.step().seconds(), 0),
                        crate.state()));
    }
}
