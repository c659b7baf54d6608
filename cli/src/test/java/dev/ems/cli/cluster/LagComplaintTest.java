package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.allDirect;
import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Endpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;

/** Four players, each with another trouble, and an operator who knows only their names. */
@org.junit.jupiter.api.Tag("system")
@Timeout(400)
class LagComplaintTest {
    private TestCluster testCluster;
    private Browser browser;

    @Test
    void theConsoleNamesEachCauseOneClickAfterTheName(@TempDir Path data) throws Exception {
        assumeTrue(TestProcesses.program("chromedriver").isPresent(), "Chromium's driver is missing");
        try (TestCluster started =
                        new TestCluster(ClusterPlan.in(data).withMirrors(2).withProcesses(true));
                Browser opened = new Browser()) {
            testCluster = started;
            browser = opened;
            List.of("lossy", "pair", "slow")
                    .forEach(world -> testCluster.admin("create", world, "game=vault", "mirrors=2"));
            Random chance = new Random(1);
            join("xX_Linéa_Xx", "lossy", new OutputInterceptor() {
                @Override
                public void datagram(Endpoint to, byte[] datagram) {
                    if (chance.nextDouble() > 0.2) {
                        super.datagram(to, datagram);
                    }
                }
            });
            AtomicBoolean withholding = new AtomicBoolean();
            var petra = join("Petra", "pair", CheatHooks.HONEST);
            join("friend", "pair", CheatHooks.HONEST);
            join("flaky", "pair", new CheatHooks() {
                @Override
                public PeerMessage toPeer(int peer, PeerMessage honest) {
                    return withholding.get() && peer == petra.view().self().id() ? null : honest;
                }
            });
            join("Gamelin", "slow", CheatHooks.HONEST).command(new ScoreGame.Earn(ScoreGame.CRAWL));
            join("Miro", "vault", CheatHooks.HONEST);
            eventually().until(() -> allDirect(petra, 2));
            withholding.set(true);
            browser.driver.get(testCluster.cluster.signInLink());

            complain("LINEA", "xX_Linéa_Xx", "the player's line or device", "of its datagrams are lost");
            complain("etr", "Petra", "one peer, flaky", "the direct link went silent");
            complain("gamel", "Gamelin", "the game's code: a round of 50 ms takes");
            assertThat(TestCluster.ems("admin", "--cluster", testCluster.cluster.clusterFile(), "player", "petra"))
                    .contains("one peer, flaky", "pair", "friend");

            ScheduledExecutorService stalls = Executors.newSingleThreadScheduledExecutor();
            try {
                stalls.scheduleWithFixedDelay(
                        () -> stall(testCluster.cluster.pid("referee-1")), 0, 2, TimeUnit.SECONDS);
                complain("mir", "Miro", "the mirror referee-1: it stood still");
            } finally {
                stalls.shutdown();
            }
        }
    }

    private Session<ScoreGame.Keeper, ScoreGame.Pace> join(String name, String world, CheatHooks hooks) {
        eventually()
                .until(() -> testCluster.admin("worlds", world).path("problem").isNull());
        return testCluster.join(
                testCluster.client.logInAsGuest(name).join(),
                JoinOptions.defaults().withWorld(world).withMirror("referee-1"),
                hooks);
    }

    private void complain(String typed, String name, String... words) {
        browser.click("a", "Players");
        browser.type("player", typed);
        eventually()
                .until(() ->
                        browser.driver.findElements(By.cssSelector("tbody tr")).size() == 1);
        browser.click("a", name);
        browser.awaitText(words);
    }

    private static void stall(long pid) {
        try {
            new ProcessBuilder("sh", "-c", "kill -STOP $0; sleep 0.45; kill -CONT $0", Long.toString(pid))
                    .start()
                    .onExit()
                    .join();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
