package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.WorldInfo;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.Conduct;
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

    private static Table table;

    @BeforeAll
    static void start() throws InterruptedException {
        table = new Table(ClusterPlan.in(data).withMirrors(1));
    }

    @AfterEach
    void leave() {
        table.leaveAll();
    }

    @AfterAll
    static void stop() {
        table.close();
    }

    @Test
    void aGhostsEvidenceIsShownAndVerified(@TempDir Path folder) {
        table.join("witness", 1, Conduct.HONEST);
        var ghost = table.join("ghost", 1, new Ghost(Ghost.Form.ODD_AND_EVEN_WITHOUT_A_LEAD));
        assertThat(ghost.ended().join().reason()).isEqualTo(Reason.CONVICTED);

        long verdict = verdictOn("ghost");
        Path file = folder.resolve("ghost.evidence");
        Table.ems("admin", "--cluster", table.cluster.clusterFile(), "evidence", verdict, file);
        assertThat(Table.ems("verify", file)).startsWith("Proven: ghost").contains("cannot be in one chain");
        assertThat(table.http(table.adminToken(), "GET", "/api/v1/verdicts/" + verdict, "")
                        .body())
                .contains("Pace[");
    }

    /** The witness sits on its reports until the cheater has moved, so that the order does not depend on speed. */
    @Test
    void thePenaltyReachesACheaterInAnotherWorld() {
        WorldInfo den = table.client
                .createWorld(table.client.logInAsGuest("host").join(), new Vault(), WorldOptions.byCode())
                .join();
        JoinOptions inTheDen = JoinOptions.defaults().withCode(den.code().orElseThrow());
        var bystander = table.join(table.client.logInAsGuest("bystander").join(), inTheDen, Conduct.HONEST);
        SlowWitness slow = new SlowWitness();
        JoinOptions inTheVault = JoinOptions.defaults().withWorld("vault");
        table.join(table.client.logInAsGuest("slow").join(), inTheVault, slow);
        Account eve = table.client.logInAsGuest("eve").join();
        HitAndRun cheat = new HitAndRun(HitAndRun.Getaway.MOVES_TO_ANOTHER_MIRROR);
        table.join(eve, inTheVault, cheat);
        Table.eventually().until(cheat::hasCheated);

        var elsewhere = table.join(eve, inTheDen, Conduct.HONEST);
        slow.released = true;

        assertThat(elsewhere.ended().join().reason()).isEqualTo(Reason.CONVICTED);
        assertThat(verdictOn("eve")).isPositive();
        assertThat(bystander.ended()).isNotDone();
    }

    private static final class SlowWitness implements Conduct {
        private final List<Request> held = new ArrayList<>();
        private volatile boolean released;
        private Extras extras;

        @Override
        public void begin(Insider insider) {
            extras = insider.extras();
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
        return Table.eventually()
                .until(
                        () -> table.cluster.verdicts().stream()
                                .filter(verdict -> verdict.name().equals(name))
                                .findAny(),
                        Optional::isPresent)
                .orElseThrow()
                .id();
    }
}
