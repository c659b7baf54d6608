package dev.ems.referee.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.platform.database.CheckpointStore;
import dev.ems.platform.database.LeaseStore;
import dev.ems.platform.database.StoredMessages;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.lease.LeaseGrantor;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.LeaseRequest;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.PlayerSnapshot;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.storage.WorldFailures;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.running.UnsentKind;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.simple.JdbcClient;

class EpochStoreTest {
    private static EmbeddedDatabase postgres;

    private final EpochStore store = new EpochStore(postgres.database().jdbc());
    private final JdbcClient jdbc = postgres.database().jdbc();
    private final CheckpointStore checkpoints = new CheckpointStore(jdbc);
    private final LeaseStore leases = new LeaseStore(jdbc);
    private final WorldDefinition definition = newWorld();
    private final long world = definition.getId();
    private final List<String> noticed = new ArrayList<>();

    private WorldDefinition newWorld() {
        WorldStore worlds = new WorldStore(jdbc);
        String name = UUID.randomUUID().toString();
        worlds.place(
                worlds.create(
                                WorldPlan.of(
                                        name,
                                        WorldSettingsRules.defaults("arena").build(),
                                        1),
                                0)
                        .orElseThrow()
                        .id(),
                List.of(),
                List.of(name));
        return worlds.placedOn(name).get(0);
    }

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
        assertThat(store.read(world, 0)).isEqualTo(EpochView.getDefaultInstance());
        assertThat(checkpoints.read(world)).isEmpty();
    }

    @Test
    void checkpointsThatGoTogetherAreFencedAndFailOneByOne() {
        List<WorldDefinition> worlds = List.of(definition, newWorld(), newWorld(), newWorld());
        List<Long> stored = new ArrayList<>();
        List<RuntimeException> failures = new ArrayList<>();
        List<CheckpointWrite> writes = new ArrayList<>();
        for (WorldDefinition each : worlds) {
            RepairingWorldStore repairing = new RepairingWorldStore(each, jdbc, () -> {}, () -> {});
            repairing.propose(epoch(1, "a"));
            repairing.readEpochs(0);
            repairing.writeCheckpoint(1, snapshot(1, 5));
            Supplier<Snapshot> next = each == definition
                    ? () -> {
                        throw new IllegalStateException("unwritable");
                    }
                    : () -> snapshot(1, 9);
            writes.add(new CheckpointWrite(repairing, 1, next, (history, round) -> stored.add(each.getId())));
        }
        store.propose(worlds.get(1).getId(), epoch(2, "b"));

        CheckpointWrite.writeAll(writes, checkpoints, step -> {
            try {
                step.run();
            } catch (RuntimeException e) {
                failures.add(e);
            }
        });

        assertThat(failures).map(Throwable::getMessage).containsExactly("unwritable");
        assertThat(stored).containsExactly(worlds.get(2).getId(), worlds.get(3).getId());
        assertThat(worlds)
                .map(each -> checkpoints.read(each.getId()).orElseThrow().getRound())
                .containsExactly(5L, 5L, 9L, 9L);
    }

    @Test
    void racingProposersAllLearnOfOneWinner() {
        List<CompletableFuture<List<Epoch>>> racers = IntStream.range(0, 8)
                .mapToObj(racer -> CompletableFuture.supplyAsync(
                        () -> {
                            store.propose(world, epoch(1, "m" + racer));
                            return store.read(world, 0).getEpochsList();
                        },
                        task -> new Thread(task).start()))
                .toList();
        assertThat(racers.stream().map(CompletableFuture::join).distinct())
                .singleElement()
                .satisfies(epochs -> assertThat(epochs).hasSize(1));
    }

    /** A referee's store that has seen epochs 1 to 3, in a database that has then lost all but the first. */
    private RepairingWorldStore afterAFailover() {
        RepairingWorldStore repairing = new RepairingWorldStore(
                definition, jdbc, () -> noticed.add("rollback"), () -> noticed.add("superseded"));
        for (int number = 1; number <= 3; number++) {
            repairing.propose(epoch(number, "a"));
            repairing.readEpochs(number - 1);
        }
        jdbc.sql("DELETE FROM epochs WHERE world = ? AND number > 1")
                .param(world)
                .update();
        jdbc.sql("UPDATE worlds SET epoch = 1 WHERE id = ?").param(world).update();
        return repairing;
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void lostEpochsAreStoredAgainBeforeTheNextWrite(boolean checkpoint) {
        RepairingWorldStore repairing = afterAFailover();
        if (checkpoint) {
            assertThat(repairing.writeCheckpoint(3, snapshot(1, 9))).isTrue();
        } else {
            repairing.propose(epoch(4, "b"));
        }
        assertThat(store.read(world, 1).getEpochsList())
                .startsWith(epoch(2, "a"), epoch(3, "a"))
                .hasSize(checkpoint ? 2 : 3);
        assertThat(noticed).containsExactly("rollback");
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void aWorldThatWasFoundedAgainMeanwhileIsNotOverwritten(int newest) {
        RepairingWorldStore repairing = afterAFailover();
        IntStream.rangeClosed(2, newest).forEach(number -> store.propose(world, epoch(number, "other")));
        assertThat(repairing.writeCheckpoint(3, snapshot(1, 9))).isFalse();
        repairing.propose(epoch(4, "a"));
        assertThat(store.read(world, 0).getEpochsList()).containsExactly(epoch(newest, "other"));
        assertThat(noticed).contains("superseded");
    }

    @Test
    void aLeaverWhomTheWorldHasForgottenDuringALongOutageIsSavedAgain() {
        long ann = jdbc.sql("INSERT INTO accounts (name) VALUES ('ann') RETURNING id")
                .query(Long.class)
                .single();
        store.propose(world, epoch(1, "a"));
        Departed left = Departed.newBuilder()
                .setSavedAtUs(1)
                .setAvatar(SavedAvatar.newBuilder().setFormat(1))
                .setTicket(Ticket.newBuilder()
                        .setBody(TicketBody.newBuilder()
                                .setAccount(ann)
                                .setSeat(4)
                                .build()
                                .toByteString()))
                .build();
        assertThat(checkpoints.writeWhole(world, 1, snapshot(1, 9), List.of(left), checkpoints.server()))
                .isTrue();
        assertThat(jdbc.sql(
                                "SELECT a.seat FROM avatars a JOIN seats s USING (account, seat) WHERE account = ? AND s.world IS NULL")
                        .param(ann)
                        .query(Long.class)
                        .single())
                .isEqualTo(4);
    }

    @Test
    void aNewWorldWithALostOnesIdIsLeftAlone() {
        RepairingWorldStore repairing = afterAFailover();
        jdbc.sql("UPDATE worlds SET secret = 'another' WHERE id = ?")
                .param(world)
                .update();
        assertThat(repairing.writeCheckpoint(1, snapshot(1, 9))).isFalse();
        assertThat(noticed).contains("superseded");
    }

    @Test
    void anEpochFollowsOnlyTheNewest() {
        for (Epoch next : List.of(epoch(1, "a"), epoch(3, "gap"), epoch(2, "b"), epoch(2, "late"), epoch(3, "c"))) {
            store.propose(world, next);
        }
        assertThat(store.read(world, 1).getEpochsList()).containsExactly(epoch(2, "b"), epoch(3, "c"));
        assertThat(store.read(world, 0).getEpochsList()).containsExactly(epoch(3, "c"));
    }

    @Test
    void aWorldIsFoundedAgainOnlyOnceItsMembersLeaseHasRunOutAndAGrantorVouchesForThat() {
        jdbc.sql("DELETE FROM lease_grantors").update();
        long databaseUs = leases.report("auth", new LeaseGrantor.Report(0, 0));
        store.propose(world, epoch(1, "a"));
        LeaseRequest request = LeaseRequest.newBuilder()
                .setHolder(world)
                .setSequence(1)
                .putMembers(world, world)
                .build();
        assertThat(leases.renew(request).orElseThrow().getGrantorsList()).containsExactly("auth");
        leases.report("auth", new LeaseGrantor.Report(60_000_000, databaseUs + 60_000_000));
        assertThat(founds(2, world)).as("under a lease").isFalse();

        jdbc.sql("UPDATE leases SET expires_at = now() - interval '2 seconds'").update();
        leases.report("auth", new LeaseGrantor.Report(1_000_000, databaseUs + 60_000_000));
        assertThat(founds(2, world))
                .as("just after a grantor has told of an outage")
                .isFalse();
        leases.report("auth", new LeaseGrantor.Report(60_000_000, databaseUs - 60_000_000));
        assertThat(founds(2, world))
                .as("while the grantor does not hear the database")
                .isFalse();
        leases.report("auth", new LeaseGrantor.Report(60_000_000, databaseUs + 60_000_000));
        assertThat(founds(2, world)).isTrue();

        assertThat(leases.renew(request).orElseThrow().getEpochsMap()).containsExactly(Map.entry(world, 2L));
    }

    @Test
    void aMemberThatIsGivenUpIsNotWaitedForAndALateRequestDoesNotBringItBack() {
        store.propose(world, epoch(1, "a"));
        LeaseRequest.Builder request = LeaseRequest.newBuilder().setHolder(world);
        leases.renew(request.setSequence(2).build());

        assertThat(leases.renew(request.setSequence(1).putMembers(world, world).build()))
                .isEmpty();
        assertThat(founds(2, world)).isTrue();
    }

    @Test
    void aFailureCountsOnceForEachStartAndTheFifthEndsTheRestarts() {
        for (int history = 1; history <= WorldFailures.MAX_IN_A_ROW; history++) {
            assertThat(founds(history)).isTrue();
            WorldFailure failure = WorldFailures.describe(new IllegalStateException(), history, List.of());
            store.reportFailure(world, failure);
            store.reportFailure(world, failure);
            assertThat(store.read(world, 0).getFailures()).isEqualTo(history);
            jdbc.sql("UPDATE worlds SET failed_at = now() + interval '1 minute' WHERE id = ?")
                    .param(world)
                    .update();
            assertThat(founds(history + 1)).as("during the back-off").isFalse();
            jdbc.sql("UPDATE worlds SET failed_at = now() - interval '20 seconds' WHERE id = ?")
                    .param(world)
                    .update();
        }

        assertThat(founds(WorldFailures.MAX_IN_A_ROW + 1)).isFalse();
        assertThat(new WorldStore(jdbc).failing()).extracting(StoredWorld::id).containsExactly(world);
    }

    @Test
    void aLeaverIsSavedAndFreedWithItsCheckpointOrNotAtAll() {
        long ann = seatedAccount();
        Snapshot checkpoint = snapshot(1, 10).toBuilder()
                .addDeparted(Departed.newBuilder().setTicket(ticket(ann)).setAvatar(avatar("left")))
                .build();
        store.propose(world, epoch(1, "a"));
        store.propose(world, epoch(2, "b"));

        assertThat(checkpoints.write(world, 1, checkpoint, checkpoints.server()))
                .isFalse();
        assertThat(stored(ann)).isEqualTo("nothing, held");
        assertThat(checkpoints.write(world, 2, checkpoint, checkpoints.server()))
                .isTrue();
        assertThat(stored(ann)).isEqualTo("left, free");
    }

    @ParameterizedTest
    @EnumSource(
            value = StoredWorld.State.class,
            names = {"CLOSED", "FAILED"})
    void aWorldThatEndsFreesEveryAvatarAsItsLastCheckpointHasIt(StoredWorld.State end) {
        long playing = seatedAccount();
        long joinedLater = seatedAccount();
        Snapshot checkpoint = snapshot(1, 10).toBuilder()
                .addPlayers(
                        PlayerSnapshot.newBuilder().setTicket(ticket(playing)).setAvatar(avatar("playing")))
                .build();
        store.propose(world, epoch(1, "a"));
        checkpoints.write(world, 1, checkpoint, checkpoints.server());
        assertThat(stored(playing)).isEqualTo("nothing, held");

        assertThat(checkpoints.endWorld(world, StoredWorld.State.AWAKE, end)).isTrue();

        assertThat(List.of(stored(playing), stored(joinedLater))).containsExactly("playing, free", "nothing, free");
        assertThat(checkpoints.write(world, 1, snapshot(1, 11), checkpoints.server()))
                .isFalse();
        assertThat(founds(3)).isFalse();
        assertThat(checkpoints.read(world).isPresent()).isEqualTo(end == StoredWorld.State.FAILED);
    }

    private boolean founds(long number, Long... earlierMembers) {
        store.proposeFounding(world, epoch(number, "founder"), List.of(earlierMembers));
        return store.read(world, 0).getEpochsList().equals(List.of(epoch(number, "founder")));
    }

    private long seatedAccount() {
        long account = jdbc.sql("INSERT INTO accounts (name) VALUES ('ann') RETURNING id")
                .query(Long.class)
                .single();
        jdbc.sql("INSERT INTO seats VALUES (?, 'arena', 1, ?)")
                .params(account, world)
                .update();
        return account;
    }

    private String stored(long account) {
        return jdbc.sql(
                        "SELECT coalesce(avatar, ''), world IS NULL FROM seats LEFT JOIN avatars USING (account) WHERE account = ?")
                .param(account)
                .query((row, index) -> (row.getBytes(1).length == 0
                                ? "nothing"
                                : StoredMessages.parse(SavedAvatar.parser(), row.getBytes(1))
                                        .getAvatar()
                                        .toStringUtf8())
                        + (row.getBoolean(2) ? ", free" : ", held"))
                .single();
    }

    private static Ticket ticket(long account) {
        return Tickets.issue(
                TicketBody.newBuilder().setAccount(account).setSeat(1),
                Ed25519.SCHEME.signer(new byte[Signatures.KEY_BYTES]));
    }

    private static SavedAvatar.Builder avatar(String text) {
        return SavedAvatar.newBuilder().setAvatar(ByteString.copyFromUtf8(text));
    }

    @Test
    void aCheckpointFromAnOldEpochOrAnEarlierRoundIsIgnored() {
        store.propose(world, epoch(1, "a"));
        checkpoints.write(world, 1, snapshot(1, 100), checkpoints.server());
        store.propose(world, epoch(2, "b"));
        checkpoints.write(world, 1, snapshot(1, 200), checkpoints.server());
        checkpoints.write(world, 2, snapshot(1, 99), checkpoints.server());
        assertThat(checkpoints.read(world)).contains(snapshot(1, 100));
        checkpoints.write(world, 2, snapshot(1, 101), checkpoints.server());
        assertThat(checkpoints.read(world)).contains(snapshot(1, 101));
    }

    @Test
    void aLastCheckpointLandsBeforeTheProposalThatEndsItsEpoch(@TempDir Path diverged) {
        store.propose(world, epoch(1, "a"));
        CompletableFuture<EpochView> answered = new CompletableFuture<>();
        try (MirrorStorage stores =
                new MirrorStorage(postgres.database().jdbc(), diverged, new Counters<>(UnsentKind.class))) {
            MirrorStorage.WorldStorage queued = stores.of(definition, () -> {});
            queued.readCheckpoint(none -> {});
            queued.writeCheckpoint(1, () -> snapshot(1, 10), (history, round) -> {});
            queued.writeCheckpoint(1, () -> snapshot(1, 11), (history, round) -> {});
            queued.propose(epoch(2, "b"), answered::complete);
            queued.writeCheckpoint(1, () -> snapshot(1, 12), (history, round) -> {});
            assertThat(answered.join().getEpochsList()).containsExactly(epoch(2, "b"));
        }
        assertThat(checkpoints.read(world)).contains(snapshot(1, 11));
    }

    private static Epoch epoch(long number, String mirror) {
        return Epoch.newBuilder()
                .setNumber(number)
                .addMembers(Member.newBuilder().setMirror(mirror))
                .build();
    }

    private static Snapshot snapshot(long history, long round) {
        return Snapshot.newBuilder()
                .setHistory(history)
                .setRound(round)
                .setSettings(WorldSettingsRules.defaults("arena"))
                .build();
    }
}
