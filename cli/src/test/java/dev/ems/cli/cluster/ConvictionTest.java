package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.WorldInfo;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.sim.internal.cheat.Ghost;
import dev.ems.sim.internal.cheat.HitAndRun;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Verdicts on a real cluster: their evidence, and whom their penalty reaches. */
@Timeout(120)
class ConvictionTest {
    @TempDir
    static Path data;

    private static TestCluster testCluster;

    @BeforeAll
    static void start() throws InterruptedException {
        testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(1));
    }

    @AfterEach
    void leave() {
        testCluster.leaveAll();
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    @Test
    void aGhostsEvidenceIsShownAndVerified(@TempDir Path folder) {
        testCluster.join("witness", 1, CheatHooks.HONEST);
        var ghost = testCluster.join("ghost", 1, new Ghost(Ghost.Form.ODD_AND_EVEN_WITHOUT_A_LEAD));
        assertThat(ghost.ended().join().reason()).isEqualTo(Reason.CONVICTED);

        long verdict = verdictOn("ghost");
        Path file = folder.resolve("ghost.evidence");
        TestCluster.ems("admin", "--cluster", testCluster.cluster.clusterFile(), "evidence", verdict, file);
        assertThat(TestCluster.ems("verify", file)).startsWith("Proven: ghost").contains("cannot be in one chain");
        assertThat(testCluster
                        .http(testCluster.adminToken(), "GET", "/api/v1/verdicts/" + verdict, "")
                        .body())
                .contains("Pace[");
    }

    /** The witness sits on its reports until the cheater has moved, so that the order does not depend on speed. */
    @Test
    void thePenaltyReachesACheaterInAnotherWorld() {
        WorldInfo den = testCluster
                .client
                .createWorld(testCluster.client.logInAsGuest("host").join(), new ScoreGame(), WorldOptions.byCode())
                .join();
        JoinOptions inTheDen = JoinOptions.defaults().withCode(den.code().orElseThrow());
        var bystander =
                testCluster.join(testCluster.client.logInAsGuest("bystander").join(), inTheDen, CheatHooks.HONEST);
        SlowWitness slow = new SlowWitness();
        JoinOptions inTheVault = JoinOptions.defaults().withWorld("vault");
        testCluster.join(testCluster.client.logInAsGuest("slow").join(), inTheVault, slow);
        Account eve = testCluster.client.logInAsGuest("eve").join();
        HitAndRun cheat = new HitAndRun(HitAndRun.Getaway.MOVES_TO_ANOTHER_MIRROR);
        testCluster.join(eve, inTheVault, cheat);
        TestCluster.eventually().until(cheat::hasCheated);

        var elsewhere = testCluster.join(eve, inTheDen, CheatHooks.HONEST);
        slow.released = true;

        assertThat(elsewhere.ended().join().reason()).isEqualTo(Reason.CONVICTED);
        assertThat(verdictOn("eve")).isPositive();
        assertThat(bystander.ended()).isNotDone();
    }

    private static final class SlowWitness implements CheatHooks {
        private final List<Request> held = new ArrayList<>();
        private volatile boolean released;
        private ExtraSender extras;

        @Override
        public void begin(SessionSecrets secrets) {
            extras = secrets.extras();
        }

        @Override
        public Request request(Request honest) {
            if (released || !honest.hasWitnessReport()) {
                return honest;
            }
            held.add(honest);
            return Request.newBuilder().setWitnessReport(ByteString.EMPTY).build();
        }

        @Override
        public long tick(long nowUs) {
            while (released && !held.isEmpty()) {
                extras.request(held.remove(0).toBuilder());
            }
            return Long.MAX_VALUE;
        }
    }

    private static long verdictOn(String name) {
        return TestCluster.eventually()
                .until(
                        () -> testCluster.cluster.verdicts().stream()
                                .filter(verdict -> verdict.name().equals(name))
                                .findAny(),
                        Optional::isPresent)
                .orElseThrow()
                .id();
    }
}
