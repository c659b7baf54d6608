package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CommandOrderTest {
    @Test
    void aCommandCompletesAfterItsEventsHaveArrived() {
        var sim = Simulation.of(new OptInGame(
                        spec -> spec,
                        world -> world.players()
                                .forEach(player -> player.commands().forEach(world::broadcast))))
                .start();
        var ann = sim.join("ann");

        CompletableFuture<List<Record>> heardByThen =
                ann.command(new OptInGame.Ping(7)).thenApply(done -> ann.events());
        sim.runUntil(heardByThen::isDone, Duration.ofSeconds(2));

        assertThat(heardByThen.join()).containsExactly(new OptInGame.Ping(7));
    }
}
