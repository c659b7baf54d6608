package dev.ems.referee.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.referee.running.Unsent;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EpochStoreTest {
    private static EmbeddedDatabase postgres;

    private final EpochStore store = new EpochStore(postgres.database().jdbc());
    private final long world = new Worlds(postgres.database().jdbc())
            .create(
                    WorldPlan.of(
                            UUID.randomUUID().toString(),
                            Settings.defaults("arena").build(),
                            1),
                    0)
            .orElseThrow()
            .id();

    @BeforeAll
    static void start(@TempDir Path folder) {
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
    }

    @AfterAll
    static void stop() {
        postgres.close();
    }

    @Test
    void aNewWorldHasNoEpochAndNoCheckpoint() {
        assertThat(store.read(world, 0, false)).isEqualTo(EpochView.getDefaultInstance());
        assertThat(store.checkpoint(world)).isEmpty();
    }

    @Test
    void racingProposersAllLearnOfOneWinner() {
        List<CompletableFuture<List<Epoch>>> racers = IntStream.range(0, 8)
                .mapToObj(racer -> CompletableFuture.supplyAsync(
                        () -> {
                            store.propose(world, epoch(1, "m" + racer));
                            return store.read(world, 0, false).getEpochsList();
                        },
                        task -> new Thread(task).start()))
                .toList();
        assertThat(racers.stream().map(CompletableFuture::join).distinct())
                .singleElement()
                .satisfies(epochs -> assertThat(epochs).hasSize(1));
    }

    @Test
    void anEpochFollowsOnlyTheNewest() {
        for (Epoch next : List.of(epoch(1, "a"), epoch(3, "gap"), epoch(2, "b"), epoch(2, "late"), epoch(3, "c"))) {
            store.propose(world, next);
        }
        assertThat(store.read(world, 1, false).getEpochsList()).containsExactly(epoch(2, "b"), epoch(3, "c"));
        assertThat(store.read(world, 0, false).getEpochsList()).containsExactly(epoch(3, "c"));
    }

    @Test
    void onlyAReaderOfTheNewestEpochRaisesThePulse() {
        store.propose(world, epoch(1, "a"));
        store.propose(world, epoch(2, "a"));
        assertThat(store.read(world, 1, true).getPulse()).isZero();
        assertThat(store.read(world, 2, false).getPulse()).isZero();
        assertThat(store.read(world, 2, true).getPulse()).isEqualTo(1);
    }

    @Test
    void aCheckpointFromAnOldEpochOrAnEarlierRoundIsIgnored() {
        store.propose(world, epoch(1, "a"));
        store.writeCheckpoint(world, 1, snapshot(1, 100));
        store.propose(world, epoch(2, "b"));
        store.writeCheckpoint(world, 1, snapshot(1, 200));
        store.writeCheckpoint(world, 2, snapshot(1, 99));
        assertThat(store.checkpoint(world)).contains(snapshot(1, 100));
        store.writeCheckpoint(world, 2, snapshot(1, 101));
        assertThat(store.checkpoint(world)).contains(snapshot(1, 101));
    }

    @Test
    void aLastCheckpointLandsBeforeTheProposalThatEndsItsEpoch(@TempDir Path diverged) {
        store.propose(world, epoch(1, "a"));
        CompletableFuture<EpochView> answered = new CompletableFuture<>();
        try (Stores stores = new Stores(postgres.database().jdbc(), diverged, new Counters<>(Unsent.class))) {
            Stores.WorldStore queued = stores.of(world);
            queued.readCheckpoint(none -> {});
            queued.writeCheckpoint(1, () -> snapshot(1, 10));
            queued.writeCheckpoint(1, () -> snapshot(1, 11));
            queued.propose(epoch(2, "b"), answered::complete);
            queued.writeCheckpoint(1, () -> snapshot(1, 12));
            assertThat(answered.join().getEpochsList()).containsExactly(epoch(2, "b"));
        }
        assertThat(store.checkpoint(world)).contains(snapshot(1, 11));
    }

    private static Epoch epoch(long number, String mirror) {
        return Epoch.newBuilder()
                .setNumber(number)
                .addMembers(Member.newBuilder().setMirror(mirror))
                .build();
    }

    private static Snapshot snapshot(long history, long round) {
        return Snapshot.newBuilder().setHistory(history).setRound(round).build();
    }
}
