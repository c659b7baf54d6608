package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A world has more to say than a link carries, and whoever reads stays in it. */
@Tag("system")
@Timeout(180)
class BusyWorldTest {
    @TempDir
    static Path data;

    private static TestCluster testCluster;

    @BeforeAll
    static void start() throws InterruptedException {
        testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(2));
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    @Test
    void aFirstViewOfFiveThousandEntitiesArrivesWholeThoughTheyAllChangeInEachRound() {
        testCluster.admin("create", "market", "game=plaza", "mirrors=1");
        try (var builder = join("market", 1)) {
            builder.command(new ChatGame.Build(5000, 400)).join();
            try (var late = join("market", 1)) {
                builder.command(new ChatGame.Repaint(40));
                whileIn(late, () -> late.view().entities().size() == 5000);
                whileIn(
                        late,
                        () -> late.view().entities().stream()
                                .allMatch(stall -> stall.state().equals(new ChatGame.Stall("x".repeat(400), 40))));
                assertThat(builder.ended()).isNotDone();
            }
        }
    }

    @Test
    void chatAtTheAllowedRateIsSlowedAndAllOfItArrives() {
        testCluster.admin("create", "forum", "game=plaza", "mirrors=2");
        var listener = join("forum", 2);
        var chatters = IntStream.range(0, 2).mapToObj(i -> join("forum", 1)).toList();
        for (int line = 0; line < 220; line++) {
            chatters.forEach(chatter -> chatter.command(new ChatGame.Say("x".repeat(250), 32)));
        }

        List<Record> heard = new ArrayList<>();
        whileIn(listener, () -> {
            heard.addAll(listener.events());
            return heard.size() == 2 * 220 * 32;
        });
        chatters.forEach(chatter -> assertThat(chatter.ended()).isNotDone());
        chatters.forEach(Session::close);
        listener.close();
    }

    @Test
    void chatThatNoLinkCouldCarryCostsLinesAndNoSession() {
        testCluster.admin("create", "riot", "game=plaza", "mirrors=2");
        var listener = join("riot", 2);
        var chatters = IntStream.range(0, 12).mapToObj(i -> join("riot", 1)).toList();
        CompletableFuture.anyOf(chatters.stream()
                        .map(chatter -> chatter.command(new ChatGame.Say("x".repeat(4000), 250)))
                        .toArray(CompletableFuture[]::new))
                .join();

        assertThat(listener.command(new ChatGame.Say("order!", 1))).succeedsWithin(Duration.ofSeconds(90));
        assertThat(listener.events()).contains(new ChatGame.Said("order!"));
        whileIn(listener, () -> listener.stats().drops().containsKey("overflow"));
        chatters.forEach(chatter -> assertThat(chatter.ended()).isNotDone());
        chatters.forEach(Session::close);
        listener.close();
    }

    private static Session<ChatGame.Visitor, ChatGame.Idle> join(String world, int mirror) {
        JoinOptions options = JoinOptions.defaults()
                .withWorld(world)
                .withMirror("referee-" + mirror)
                .withRelayOnly();
        return testCluster
                .client
                .join(testCluster.client.logInAsGuest("").join(), new ChatGame(), options)
                .join();
    }

    private static void whileIn(Session<?, ?> session, BooleanSupplier awaited) {
        eventually().until(() -> session.ended().isDone() || awaited.getAsBoolean());
        assertThat(session.ended().getNow(null)).isNull();
    }
}
