package mygame;

import dev.ems.sim.Simulation;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** A whole cluster in virtual time, on a network that loses a fiftieth of all datagrams. */
class ExampleGameTest {
    @Test
    void somethingHappensBetweenTwoBots() {
        var sim = Simulation.of(new ExampleGame()).worldSize(60).loss(0.02).start();
        var ann = sim.join("ann");
        var bot = new ExampleGameBot(new Random(1));
        sim.join("bob", new ExampleGameBot(new Random(2)));

        sim.runUntil(() -> {
            boolean happened = !ann.events().isEmpty();
            bot.accept(ann);
            return happened;
        }, Duration.ofMinutes(1));
        sim.checkDeterminism();
        System.out.println(sim.mispredictions("ann"));
    }
}
