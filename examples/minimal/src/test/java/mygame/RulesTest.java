package mygame;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.ems.sim.Simulation;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A whole cluster in virtual time, on a network that loses a tenth of all datagrams. */
class RulesTest {
    @Test
    void aWalkerMovesAndASprinterIsRefused() {
        var sim = Simulation.of(new Rules()).loss(0.1).start();
        sim.join("sprinter", session -> session.send(new Rules.Move(50, 0)));
        sim.join("walker", session -> session.send(new Rules.Move(2, 0)));
        sim.run(Duration.ofSeconds(10));

        assertEquals(270, sim.avatar("walker").orElseThrow().x(), 1.5);
        assertEquals(250, sim.avatar("sprinter").orElseThrow().x());
        sim.checkDeterminism();
    }
}
