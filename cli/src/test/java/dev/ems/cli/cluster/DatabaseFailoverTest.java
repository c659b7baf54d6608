package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.Session;
import dev.ems.platform.database.Database;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.running.HostedWorlds;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;

/** A real primary dies, and a real standby that has fallen behind takes over. */
@Tag("system")
@Timeout(300)
class DatabaseFailoverTest {
    @TempDir
    Path folder;

    private EmbeddedDatabase start(String name) {
        return EmbeddedDatabase.start(folder.resolve(name), folder.resolve(name + ".log"));
    }

    @Test
    void playGoesOnAndWhatTheStandbyLacksIsStoredAgain() throws Exception {
        start("postgres").close();
        TestProcesses.run(
                "cp",
                "--archive",
                folder.resolve("postgres").toString(),
                folder.resolve("standby").toString());
        try (EmbeddedDatabase primary = start("postgres");
                EmbeddedDatabase standby = standbyOf(primary)) {
            Database both = new Database(
                    primary.database().url().replaceFirst("//([^/]+)", "//127.0.0.1:" + port(standby) + ",$1"),
                    "ems",
                    primary.database().password());
            try (SeparateServices services = new SeparateServices(folder, both)) {
                services.auth();
                services.master("ems.world.mirrors=2");
                Stream.of("one", "two").forEach(services::referee);
                Stream.of("one", "two").forEach(services::awaitReady);
                try (EmsClient client = services.connect()) {
                    failOver(services, client, standby.database().jdbc());
                }
            }
        }
    }

    private void failOver(SeparateServices services, EmsClient client, JdbcClient standby) throws Exception {
        Account bob = client.logInAsGuest("bob").join();
        Account cy = client.logInAsGuest("cy").join();
        var ann = SeparateServices.join(client, client.logInAsGuest("ann").join());
        eventually().until(() -> count(standby, "SELECT count(*) FROM seats") == 1);

        configure(standby, "");
        eventually().until(() -> count(standby, "SELECT count(*) FROM pg_stat_wal_receiver") == 0);
        long lastEpoch = count(standby, "SELECT epoch FROM worlds");
        var leaver = SeparateServices.join(client, bob);
        leaver.storedCommand(new ScoreGame.Earn(7)).join();
        leaver.close();
        var stayer = SeparateServices.join(client, cy);
        long lostAccount = client.logInAsGuest("lost").join().id();
        // The world moves altogether, so the standby has it on mirrors that are gone.
        for (String name : List.of("three", "four")) {
            services.referee(name);
        }
        services.stop("one");
        services.stop("two");
        Stream.of("three", "four")
                .forEach(name -> eventually()
                        .until(() -> services.bean(name, HostedWorlds.class).all().stream()
                                .anyMatch(world -> world.status().phase() == WorldStatus.Phase.SERVING)));
        JdbcClient primary = services.bean("auth", JdbcClient.class);
        eventually()
                .until(() -> count(primary, "SELECT epoch FROM worlds") > lastEpoch
                        && count(primary, "SELECT count(*) FROM avatars") == 1);
        stayer.storedCommand(new ScoreGame.Earn(3)).join();
        // By the second checkpoint after it, the world has noted bob's save and no longer repeats it.
        long written = count(primary, "SELECT checkpoints_written FROM worlds");
        eventually().until(() -> count(primary, "SELECT checkpoints_written FROM worlds") > written + 1);

        ProcessHandle postgres = FailoverTest.postgresIn(folder);
        Stream.concat(Stream.of(postgres), postgres.descendants()).toList().forEach(ProcessHandle::destroyForcibly);
        long longestMs = longestCommandMs(ann, Duration.ofSeconds(8));
        assertThat(count(standby, "SELECT count(*) FROM avatars")).isZero();
        standby.sql("SELECT pg_promote()").query(Boolean.class).single();
        long promotedAtNs = System.nanoTime();

        assertThat(ann.storedCommand(new ScoreGame.Earn(1))).succeedsWithin(Duration.ofSeconds(60));
        System.out.println(
                "Database failover: the slowest command took " + longestMs + " ms, and a stored one completed "
                        + (System.nanoTime() - promotedAtNs) / 1_000_000 + " ms after the promotion");
        assertThat(count(standby, "SELECT epoch FROM worlds")).isGreaterThan(lastEpoch);
        assertThat(count(standby, "SELECT count(*) FROM avatars")).isOne();
        assertThat(count(standby, "SELECT history FROM checkpoints"))
                .as("the world has never restarted")
                .isOne();
        assertThat(eventually()
                        .ignoreExceptions()
                        .until(() -> client.logInAsGuest("new").join().id(), id -> true))
                .isGreaterThan(lostAccount + 1000);
        assertThat(count(standby, "SELECT count(*) FROM seats WHERE world IS NOT NULL"))
                .as("ann's and cy's")
                .isEqualTo(2);
        assertThat(Stream.of("three", "four")
                        .mapToDouble(name -> services.bean(name, MeterRegistry.class)
                                .get("ems.referee.database.rollbacks")
                                .functionCounter()
                                .count())
                        .sum())
                .isPositive();
        assertThat(Stream.of(ann, stayer)).noneMatch(session -> session.ended().isDone());
        assertThat(SeparateServices.join(client, bob).view().self().avatar().score())
                .isEqualTo(7);
        assertThat(stayer.view().self().avatar().score()).isEqualTo(3);
    }

    private static long longestCommandMs(Session<?, ?> session, Duration playing) {
        long longestNs = 0;
        for (long endNs = System.nanoTime() + playing.toNanos(); System.nanoTime() < endNs; ) {
            long sentAtNs = System.nanoTime();
            assertThat(session.command(new ScoreGame.Earn(1))).succeedsWithin(Duration.ofSeconds(30));
            longestNs = Math.max(longestNs, System.nanoTime() - sentAtNs);
        }
        return longestNs / 1_000_000;
    }

    private EmbeddedDatabase standbyOf(EmbeddedDatabase primary) throws IOException {
        Path data = folder.resolve("standby/data");
        Files.createFile(data.resolve("standby.signal"));
        EmbeddedDatabase standby =
                EmbeddedDatabase.startUnmigrated(folder.resolve("standby"), folder.resolve("standby.log"));
        configure(
                standby.database().jdbc(),
                "host=127.0.0.1 port=" + port(primary) + " user=ems password="
                        + primary.database().password());
        return standby;
    }

    private static void configure(JdbcClient standby, String primary) {
        standby.sql("ALTER SYSTEM SET primary_conninfo = '" + primary + "'").update();
        standby.sql("SELECT pg_reload_conf()").query(Boolean.class).single();
    }

    private static int port(EmbeddedDatabase server) {
        return URI.create(server.database().url().substring("jdbc:".length())).getPort();
    }

    private static long count(JdbcClient jdbc, String sql) {
        return jdbc.sql(sql).query(Long.class).single();
    }
}
