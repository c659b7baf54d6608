package dev.ems.sim;

import static dev.ems.sim.OptInGame.frames;
import static dev.ems.sim.OptInGame.steps;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.client.PredictedEvent;
import dev.ems.game.Entity;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.World;
import dev.ems.sim.OptInGame.Crate;
import dev.ems.sim.OptInGame.Ping;
import dev.ems.sim.OptInGame.Walk;
import dev.ems.sim.OptInGame.Walker;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class PredictionTest {
    private static final Walk ACT = new Walk(0, 0, false, true);
    private static final Duration SECOND = Duration.ofSeconds(1);

    /** Whoever acts at 50 throws a crate. */
    private static GameSpec<Walker, Walk> throwing(GameSpec<Walker, Walk> spec) {
        return spec.withMotion(
                        Crate.class,
                        (crate, step) -> new Entity<>(
                                crate.id(),
                                new Position(
                                        crate.position().x() + crate.state().speed() * step.seconds(), 0),
                                crate.state()))
                .withPrediction(world -> world.players().stream()
                        .filter(player ->
                                player.input().act() && player.avatar().x() == 50)
                        .forEach(player -> {
                            world.addEntity(new Position(50, 0), new Crate(6));
                            world.broadcast(new Ping(player.id()));
                        }));
    }

    @Test
    void anEventAndAnEntityShowAtOnceAndAreThenConfirmed() {
        var sim = Simulation.of(new OptInGame(PredictionTest::throwing))
                .delay(Duration.ofMillis(100))
                .start();
        var ann = sim.join("ann");
        sim.run(Duration.ofSeconds(3));

        ann.send(ACT);
        sim.run(Duration.ofMillis(100));
        List<PredictedEvent> early = ann.predictedEvents();
        assertThat(early).map(PredictedEvent::status).containsExactly(PredictedEvent.Status.SHOWN);
        assertThat(ann.events()).isEmpty();

        assertThat(steps(frames(
                        sim,
                        90,
                        () -> ann.view().entities().stream()
                                .mapToDouble(crate -> crate.position().x())
                                .sum())))
                .as("one crate, which never jumps")
                .allMatch(step -> Math.abs(step - 0.1) < 0.03);
        assertThat(ann.predictedEvents())
                .containsExactly(
                        new PredictedEvent(early.get(0).id(), early.get(0).event(), PredictedEvent.Status.CONFIRMED));
        assertThat(ann.events()).containsExactly(early.get(0).event());
    }

    @Test
    void aWrongGuessIsWithdrawnAndCounted() {
        var sim = Simulation.of(new OptInGame(
                        PredictionTest::throwing,
                        world -> world.players().stream()
                                .filter(player -> !player.commands().isEmpty())
                                .forEach(player -> player.setAvatar(new Walker(52, 0, false)))))
                .delay(Duration.ofMillis(100))
                .start();
        var ann = sim.join("ann");
        sim.run(Duration.ofSeconds(3));

        ann.command(new Ping(0));
        sim.run(Duration.ofMillis(150));
        ann.send(ACT);
        sim.run(SECOND);

        assertThat(ann.predictedEvents())
                .map(PredictedEvent::status)
                .containsExactly(PredictedEvent.Status.SHOWN, PredictedEvent.Status.WITHDRAWN);
        assertThat(ann.view().entities()).isEmpty();
        assertThat(sim.mispredictions("ann").get("self")).satisfies(self -> {
            assertThat(self.maxDistance()).isEqualTo(2);
            assertThat(self.wrongShare()).isBetween(0.02, 0.2);
        });
    }

    static Stream<Arguments> callsThatAClientCannotAnswer() {
        Map<String, Consumer<World<Walker, Walk>>> calls = new TreeMap<>();
        calls.put("World.random", World::random);
        calls.put("World.state", world -> world.state(Ping.class));
        calls.put("Player.secret", world -> world.players().forEach(player -> player.secret(Ping.class)));
        calls.put("Player.commands", world -> world.players().forEach(player -> player.commands()));
        calls.put(
                "World.addEntity for a Crate, which has no motion rule",
                world -> world.addEntity(new Position(0, 0), new Crate(0)));
        return calls.entrySet().stream().map(call -> Arguments.of(call.getKey(), call.getValue()));
    }

    @ParameterizedTest
    @MethodSource
    void callsThatAClientCannotAnswer(String name, Consumer<World<Walker, Walk>> rules) {
        assertThatThrownBy(() -> Simulation.of(new OptInGame(spec -> spec.withPrediction(rules)))
                        .start()
                        .join("ann"))
                .hasMessageContaining("predicted rules called " + name);
    }
}
