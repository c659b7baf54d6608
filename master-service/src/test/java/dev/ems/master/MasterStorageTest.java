package dev.ems.master;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.master.engine.Verdict;
import dev.ems.master.placement.WorldPlacer;
import dev.ems.master.placement.WorldProperties;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.master.verdict.VerdictStore;
import dev.ems.master.verdict.VerdictWriter;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.settings.SettingNames;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
        WorldStore worlds = new WorldStore(postgres.database().jdbc());
        worlds.create(WorldPlan.of("w", WorldSettingsRules.defaults("arena").build(), 2), 0);
        WorldPlacer placement = new WorldPlacer(worlds, directive -> {}, (mirror, ids) -> {});

        placement.review(List.of(mirror("a", "arena"), mirror("b", "arena"), mirror("c", "arena")), 0);
        assertThat(worlds.named("w").placed()).containsExactly("a", "b");
        placement.review(List.of(mirror("b", "arena"), mirror("c", "arena")), 1_000_000);
        assertThat(worlds.named("w").placed()).containsExactly("a", "b");
        placement.review(List.of(mirror("b", "arena"), mirror("d", "chess")), 20_000_000);
        assertThat(worlds.named("w").placed()).containsExactly("a", "b");
        placement.review(List.of(mirror("b", "arena"), mirror("c", "arena")), 21_000_000);
        assertThat(worlds.named("w").placed()).containsExactly("b", "c");
        assertThat(worlds.placedOn("c")).extracting(WorldDefinition::getName).containsExactly("w");
    }

    @Test
    void aSessionIsConvictedOnce() {
        VerdictStore verdicts = new VerdictStore(postgres.database().jdbc());
        try (VerdictWriter writer = new VerdictWriter(verdicts, new Counters<>(DropReason.class))) {
            for (long session : new long[] {-5, -5, 6}) {
                TicketBody accused = TicketBody.newBuilder()
                        .setName("eve" + session)
                        .setSession(session)
                        .build();
                writer.write(new Verdict(accused, Evidence.getDefaultInstance(), List.of("a", "b"), 1, Penalty.KICK));
            }
        }
        assertThat(verdicts.after(0)).extracting(StoredVerdict::name).containsExactly("eve-5", "eve6");
        assertThat(verdicts.after(verdicts.lastId())).isEmpty();
    }

    @Test
    void everyWorldSettingCanBeConfigured() {
        WorldSettings.Builder world = WorldSettingsRules.defaults("chess")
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
        WorldPlan plan = new WorldPlan(
                "w",
                world.setOnConviction(Penalty.BAN).setRecordUs(7_200_000_000L).build(),
                true,
                "eu",
                5,
                Duration.ofSeconds(90));

        assertThat(WorldProperties.parse(List.of(WorldProperties.of(plan, "")))).isEqualTo(plan);
        assertThat(WorldProperties.of(plan, "").keySet())
                .containsExactlyInAnyOrderElementsOf(
                        new SettingNames().add(WorldProperties.class, "").all());
    }

    private static MirrorEntry mirror(String name, String game) {
        return new MirrorEntry(name, "p:1", "q:1", List.of(game), 100, "", List.of(), false);
    }
}
