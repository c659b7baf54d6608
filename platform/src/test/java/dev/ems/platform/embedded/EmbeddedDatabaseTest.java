package dev.ems.platform.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.ems.platform.database.Database;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;

class EmbeddedDatabaseTest {
    @Test
    void itIsDurableAndGuardedAndComesBackAfterAKill(@TempDir Path temporary) throws IOException {
        Path folder = temporary.resolve("with spaces, 'quotes' and $igns");
        Path log = temporary.resolve("postgres.log");
        WorldSettings settings = WorldSettingsRules.defaults("arena").build();
        StoredWorld world;
        Path lock = folder.resolve("data/postmaster.pid");
        String leftBehind;
        try (EmbeddedDatabase server = EmbeddedDatabase.start(folder, log)) {
            JdbcClient jdbc = server.database().jdbc();
            assertThat(Stream.of("fsync", "synchronous_commit", "listen_addresses")
                            .map(name ->
                                    jdbc.sql("SHOW " + name).query(String.class).single()))
                    .containsExactly("on", "on", "127.0.0.1");
            assertThat(jdbc.sql("SHOW server_version").query(String.class).single())
                    .startsWith("18.");
            Database stranger = new Database(server.database().url(), "ems", "a guess");
            assertThatThrownBy(() -> new WorldStore(stranger.jdbc()).games())
                    .rootCause()
                    .hasMessageContaining("password authentication failed");

            world = new WorldStore(jdbc)
                    .create(WorldPlan.of("arena", settings, 1), 0)
                    .orElseThrow();
            leftBehind = Files.readString(lock);
            long pid = Long.parseLong(leftBehind.lines().findFirst().orElseThrow());
            ProcessHandle postmaster = ProcessHandle.of(pid).orElseThrow();
            postmaster.descendants().forEach(ProcessHandle::destroyForcibly);
            postmaster.destroyForcibly();
        }

        // As after a reboot: the lock file names a live process that is no database.
        Files.writeString(
                lock,
                leftBehind.replaceFirst("\\d+", "" + ProcessHandle.current().pid()));
        try (EmbeddedDatabase server = EmbeddedDatabase.start(folder, log)) {
            WorldStore worlds = new WorldStore(server.database().jdbc());
            assertThat(worlds.all())
                    .extracting(StoredWorld::id, StoredWorld::plan)
                    .containsExactly(tuple(world.id(), world.plan()));
        }
        assertThat(lock).doesNotExist();
    }
}
