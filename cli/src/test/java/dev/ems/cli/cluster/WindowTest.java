package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.client.EmsClient;
import dev.ems.examples.arena.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** {@code ems play} under Xvfb, as another player sees it. */
@Tag("system")
@Timeout(180)
class WindowTest {
    @Test
    void aPersonMovesShootsChatsAndLeaves(@TempDir Path data) throws Exception {
        assumeTrue(TestProcesses.program("xvfb-run").isPresent(), "Xvfb is missing");
        try (LocalCluster cluster = LocalCluster.start(
                        ClusterPlan.in(data).withMirrors(1).withWorld(world -> world.setSize(30)), progress -> {});
                EmsClient client = EmsClient.connect(cluster.clusterFile());
                TestProcesses machine = new TestProcesses()) {
            var watcher = client.join(client.logInAsGuest("watcher").join(), new Arena())
                    .join();
            Process game = machine.java(
                    List.of("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1280x900x24 -r"),
                    data.resolve("play.out"),
                    WindowDriver.class,
                    cluster.clusterFile(),
                    data.resolve("play.png"));
            Set<Float> places = new HashSet<>();
            TestCluster.eventually().until(() -> {
                watcher.view()
                        .neighbours()
                        .forEach(pat -> places.add(pat.avatar().x()));
                return !game.isAlive();
            });

            assertThat(game.exitValue())
                    .as(Files.readString(data.resolve("play.out")))
                    .isZero();
            assertThat(places).hasSizeGreaterThan(2);
            assertThat(watcher.events())
                    .contains(new Arena.Said("pat", "hi"))
                    .hasAtLeastOneElementOfType(Arena.Shot.class);
            assertThat(ImageIO.read(data.resolve("play.png").toFile()).getRGB(550, 380) & 0xFFFFFF)
                    .as("its own avatar, at the centre")
                    .isEqualTo(0x56B4E9);
        }
    }
}
