package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An empty world whose rounds do nothing stops them, and loses nothing by it. */
class IdleWorldTest {
    /** The world remembers a leaver for two minutes, and forgetting it is a change. */
    private static final int SETTLE_S = 150;

    private static ScriptedCluster emptied(int mirrors) {
        ScriptedCluster sim = new ScriptedCluster(mirrors);
        var ann = sim.join("ann", 1);
        ann.command(new ScriptedGame.Pay(3));
        sim.run(1);
        ann.session().close();
        sim.run(SETTLE_S);
        return sim;
    }

    private static List<Long> rounds(ScriptedCluster sim) {
        return sim.cluster.mirrors().stream()
                .filter(SimMirror::isRunning)
                .map(mirror -> mirror.engine().orElseThrow().status().round())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void theRoundsStopAndAJoinStartsThemAgain(int mirrors) {
        ScriptedCluster sim = emptied(mirrors);
        List<Long> stoppedAt = rounds(sim);
        int epochs = sim.cluster.database().epochs().size();
        sim.run(60);
        assertThat(rounds(sim)).isEqualTo(stoppedAt);

        long askedUs = sim.nowUs();
        var ann = sim.join("ann", mirrors);

        assertThat(sim.nowUs() - askedUs).isLessThan(600_000);
        assertThat(sim.truth(ann).coins()).isEqualTo(3);
        sim.run(3);
        assertThat(rounds(sim).get(0) - stoppedAt.get(0))
                .as("the time that it stood is not made up")
                .isBetween(55L, 80L);
        assertThat(sim.cluster.database().epochs()).hasSize(epochs);
        sim.invariants.finish();
    }

    @Test
    void aMirrorThatDiesMeanwhileIsLeftOutWhenAPlayerComes() {
        ScriptedCluster sim = emptied(3);
        sim.cluster.mirror("mirror-1").kill();
        sim.run(30);

        assertThat(sim.truth(sim.join("ann", 2)).coins()).isEqualTo(3);
        sim.invariants.finish();
    }

    @Test
    void mirrorsComeAndGoWhileItStands() {
        ScriptedCluster sim = emptied(2);
        SimMirror<?, ?> added = sim.cluster.addMirror(0);
        added.start();
        sim.await("the new mirror", added::isServing, 5);
        sim.run(30);
        SimMirror<?, ?> first = sim.cluster.mirror("mirror-1");
        first.drain();
        sim.await("the drain", () -> !first.isRunning(), 5);

        assertThat(sim.truth(sim.join("ann", 3)).coins()).isEqualTo(3);
        sim.invariants.finish();
    }
}
