package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Game;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.games.GameLoader;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A game that throws or hangs costs its own world as little as can be, and no other anything. */
@Timeout(180)
class BrokenGameTest {
    /** It must come from a jar, as a studio's does, since only those are made interruptible. */
    private static final String SPINNER = """
        import dev.ems.game.*;

        public final class Spinner implements Game<Spinner.Dot, Spinner.Dot> {
            public record Dot(int commands) {}
            public record Spin(boolean forever) {}

            public GameSpec<Dot, Dot> spec() { return GameSpec.of("spinner", Dot.class, new Dot(0)).withRecords(Spin.class); }
            public Dot spawn(Arrival<Dot> arrival) { return arrival.saved().orElse(new Dot(0)); }
            public Position position(Dot dot) { return new Position(0, 0); }
            public Dot move(Dot dot, Dot input, Step step) { return dot; }

            public void resolve(World<Dot, Dot> world) {
                for (Player<Dot, Dot> player : world.players()) {
                    for (Record command : player.commands()) {
                        while (((Spin) command).forever()) {}
                        player.setAvatar(new Dot(player.avatar().commands() + 1));
                    }
                }
            }
        }""";

    @TempDir
    Path data;

    @Test
    void aWorldThatKeepsFailingClosesFreesItsAvatarsAndCanBeReopened() throws InterruptedException {
        try (TestCluster testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(1))) {
            var bystander = testCluster.join("bystander", 1, CheatHooks.HONEST);
            new WorldStore(testCluster.cluster.database().jdbc())
                    .create(
                            WorldPlan.of(
                                    "broken",
                                    WorldSettingsRules.defaults("vault").build(),
                                    1),
                            0);
            Account ann = testCluster.client.logInAsGuest("ann").join();
            var session = testCluster.join(ann, JoinOptions.defaults().withWorld("broken"), CheatHooks.HONEST);
            session.command(new ScoreGame.Earn(7)).join();
            session.command(new ScoreGame.Earn(ScoreGame.THROW));

            assertThat(session.ended().join())
                    .hasMessageContaining("IllegalStateException")
                    .matches(end -> end.reason() == Reason.GAME_FAILED);
            assertThat(testCluster.admin("failure", "broken").path("stackTrace").asString())
                    .contains("ScoreGame.resolve", "thrown on purpose");
            var elsewhere = testCluster.join(ann, JoinOptions.defaults().withWorld("vault"), CheatHooks.HONEST);
            assertThat(elsewhere.view().self().avatar().score()).isEqualTo(7);
            elsewhere.command(new ScoreGame.Earn(1)).join();
            bystander.command(new ScoreGame.Earn(1)).join();

            eventually().until(() -> testCluster.admin("worlds").toString().contains("FAILED"));
            ScoreGame.mended = true;
            testCluster.admin("reopen", "broken");
            assertThat(testCluster
                            .join(ann, JoinOptions.defaults().withWorld("broken"), CheatHooks.HONEST)
                            .view()
                            .self()
                            .avatar()
                            .score())
                    .as("the checkpoint's copy of the avatar is not used again")
                    .isEqualTo(8);
        } finally {
            ScoreGame.mended = false;
        }
    }

    @Test
    void aThreadThatIsStuckForGoodIsGivenUpAndTheWorldGoesOn() throws InterruptedException {
        try (TestCluster testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(1))) {
            var session = testCluster.join("ann", 1, CheatHooks.HONEST);
            session.storedCommand(new ScoreGame.Earn(7)).join();

            assertThatThrownBy(session.command(new ScoreGame.Earn(ScoreGame.HANG))::join)
                    .hasCauseInstanceOf(EmsException.class);
            session.command(new ScoreGame.Earn(1)).join();
            eventually().until(() -> session.view().self().avatar().score() == 8);
            assertThat(testCluster.admin("failure", "vault").path("stackTrace").asString())
                    .contains("ScoreGame.resolve");
        }
    }

    @Test
    void anEndlessLoopIsEnded() throws Exception {
        Path jar = compile();
        try (LocalCluster cluster =
                        LocalCluster.start(ClusterPlan.in(data).withMirrors(1).withGameJar(jar), progress -> {});
                EmsClient client = EmsClient.connect(cluster.clusterFile())) {
            Game<?, ?> game = GameLoader.inJar(jar).get(0).game();
            Constructor<?> spin =
                    game.getClass().getClassLoader().loadClass("Spinner$Spin").getConstructors()[0];
            Session<?, ?> session =
                    client.join(client.logInAsGuest("ann").join(), game).join();
            session.storedCommand((Record) spin.newInstance(false)).join();

            assertThatThrownBy(session.command((Record) spin.newInstance(true))::join)
                    .hasCauseInstanceOf(EmsException.class);
            session.command((Record) spin.newInstance(false)).join();
            eventually().until(() -> session.view().self().avatar().toString().equals("Dot[commands=2]"));
            eventually()
                    .until(() -> Thread.getAllStackTraces().values().stream()
                            .flatMap(Stream::of)
                            .noneMatch(frame -> frame.getClassName().equals("Spinner")));
        }
    }

    private Path compile() throws IOException {
        Path source = Files.writeString(data.resolve("Spinner.java"), SPINNER);
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, "-proc:none", source.toString()))
                .isZero();
        Path jar = data.resolve("spinner.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            for (String name : List.of("Spinner.class", "Spinner$Dot.class", "Spinner$Spin.class")) {
                out.putNextEntry(new JarEntry(name));
                Files.copy(data.resolve(name), out);
            }
            out.putNextEntry(new JarEntry("META-INF/services/dev.ems.game.Game"));
            out.write("Spinner".getBytes(StandardCharsets.UTF_8));
        }
        return jar;
    }
}
