package dev.ems.master;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.master.engine.Verdict;
import dev.ems.master.placement.Placement;
import dev.ems.master.verdict.Clerk;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.master.verdict.Verdicts;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

class MasterStorageTest {
    private static EmbeddedDatabase postgres;

    @BeforeAll
    static void start(@TempDir Path folder) {
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
    }

    @AfterAll
    static void stop() {
        postgres.close();
    }

    @Test
    void aLostMirrorIsReplacedOnlyAfterAWhileAndOnlyByOneWithTheGame() {
        Worlds worlds = new Worlds(postgres.database().jdbc());
        WorldDefinition world =
                worlds.define("w", Settings.defaults("arena").build()).orElseThrow();
        Placement placement = new Placement(world, 2, worlds);

        placement.review(List.of(mirror("a", "arena"), mirror("b", "arena"), mirror("c", "arena")), 0);
        assertThat(worlds.placement(world.getId())).containsExactly("a", "b");
        placement.review(List.of(mirror("b", "arena"), mirror("c", "arena")), 1_000_000);
        assertThat(worlds.placement(world.getId())).containsExactly("a", "b");
        placement.review(List.of(mirror("b", "arena"), mirror("d", "chess")), 20_000_000);
        assertThat(worlds.placement(world.getId())).containsExactly("a", "b");
        placement.review(List.of(mirror("b", "arena"), mirror("c", "arena")), 21_000_000);
        assertThat(worlds.placement(world.getId())).containsExactly("b", "c");
        assertThat(worlds.placedOn("c")).containsExactly(world);
    }

    @Test
    void aSessionIsConvictedOnce() {
        Verdicts verdicts = new Verdicts(postgres.database().jdbc());
        try (Clerk clerk = new Clerk(verdicts, new Counters<>(Drop.class))) {
            for (long session : new long[] {-5, -5, 6}) {
                TicketBody accused = TicketBody.newBuilder()
                        .setName("eve" + session)
                        .setSession(session)
                        .build();
                clerk.file(new Verdict(accused, Evidence.getDefaultInstance()));
            }
        }
        assertThat(verdicts.after(0)).extracting(StoredVerdict::name).containsExactly("eve-5", "eve6");
        assertThat(verdicts.after(verdicts.lastId())).isEmpty();
    }

    @Test
    void everyWorldSettingCanBeConfigured() {
        WorldSettings.Builder world = Settings.defaults("chess")
                .setSize(12.5)
                .setCapacity(2)
                .setMinRoundUs(20_500)
                .setMaxRoundUs(30_000)
                .setPipelineDepth(2)
                .setBucketDelayUs(7)
                .setRelayOnly(true)
                .setRelayAfterBucket(true)
                .setGraceUs(3_000_000);
        world.getLinksBuilder()
                .setMaxSilentRounds(1)
                .setWindow(2)
                .setMinPercent(3)
                .setRetryUs(4_000_000)
                .setRepeats(1);
        WorldProperties bound = new Binder(new MapConfigurationPropertySource(WorldProperties.of(world.build(), 5)))
                .bindOrCreate("ems.world", WorldProperties.class);
        assertThat(bound.settings()).isEqualTo(world.build());
        assertThat(bound.worldName()).isEqualTo("chess");
    }

    private static MirrorEntry mirror(String name, String game) {
        return new MirrorEntry(name, "p:1", "q:1", List.of(game), 100, List.of());
    }
}
