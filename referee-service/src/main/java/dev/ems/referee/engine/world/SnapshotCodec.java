package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.proto.PlayerSnapshot;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** Turns a world's state into a snapshot, a hash or a save, and back. */
public final class SnapshotCodec<A extends Record, I extends Record> {
    private static final int FORMAT = 1;
    /** An avatar is hashed in every round, and a secret when it changes. The rest of a player comes from the batches. */
    private static final int WHOLE_EVERY_ROUNDS = 16;

    private final GameRules<A, I> rules;
    private final WireWriter scratch = new WireWriter();

    public SnapshotCodec(GameRules<A, I> rules) {
        this.rules = rules;
    }

    /**
     * Call once after each round. Each hash covers the one before, so that a difference stays in sight even when its
     * avatar has left. A ticket is stood for by its session.
     */
    public long advanceHash(WorldState<A, I> state) {
        // Under the first revision of the rules, this is where a bad value first shows.
        return state.isChecked() ? hash(state) : GameCalls.keep("move or resolve", () -> hash(state));
    }

    private long hash(WorldState<A, I> state) {
        WireWriter out = scratch;
        out.clear();
        out.u64(state.hash)
                .u64(rules.fingerprint())
                .varint(state.round)
                .varint(state.history)
                .varint(state.lastPlayer)
                .varint(state.lastEntity)
                .varint(state.lastEvent)
                .block(state.settings.toByteArray())
                .block(state.table.toByteArray());
        if (state.rulesRevision > RulesRevision.FIRST) {
            out.varint(state.rulesRevision).varint(state.rerunDebt);
        }
        state.revokedSeats.values().forEach(revoked -> out.block(revoked.toByteArray()));
        out.block(state.schedule.latest().toByteArray()).block(encodeOrEmpty(state.gameState));
        for (PlayerState<A, I> player : state.players.values()) {
            rules.avatars()
                    .encode(
                            player.avatar,
                            out.varint(player.id).varint(player.lastMoveRound).varint(player.lastCommand));
            ViewLag lag = player.viewLag;
            if (lag != null) {
                out.varint(lag.neighbourMs()).varint(lag.entityMs());
            }
            if (player.secretRound == state.round || (player.id + state.round) % WHOLE_EVERY_ROUNDS == 0) {
                writeRest(player, out);
                if (state.isChecked()) {
                    out.u8(player.hearsOfFailedCommands ? 1 : 0).varint(player.failedCommands.size());
                    player.failedCommands.forEach(out::varint);
                }
            }
        }
        out.varint(state.departed.size());
        state.newlyDeparted.forEach(gone -> out.block(gone.toByteArray()));
        for (Entity<?> entity : state.entities.values()) {
            out.block(describe(entity, rules.records().encode(entity.state())).toByteArray());
        }
        state.hash = Hashes.first64(Hashes.sha256(out.toBytes()));
        return state.hash;
    }

    private void writeRest(PlayerState<A, I> player, WireWriter out) {
        out.u64(player.identity.getSession())
                .u64(player.home)
                .varint(player.attempt)
                .u64(player.visit)
                .varint(player.playedUs)
                .varint(player.endpoints.size());
        player.endpoints.forEach(
                endpoint -> out.raw(endpoint.getIp().toByteArray()).varint(endpoint.getPort()));
        rules.inputs().encode(player.input, out.block(encodeOrEmpty(player.secret)));
    }

    public static EntityState describe(Entity<?> entity, byte[] state) {
        return EntityState.newBuilder()
                .setId(entity.id())
                .setX(entity.position().x())
                .setY(entity.position().y())
                .setState(ByteString.copyFrom(state))
                .build();
    }

    public Snapshot take(WorldState<A, I> state) {
        return withoutPast(state).addAllPast(state.past.encode(rules)).build();
    }

    /** A world that starts from a checkpoint has no players, and so nobody to rewind for. */
    public Snapshot takeCheckpoint(WorldState<A, I> state) {
        return withoutPast(state).build();
    }

    private Snapshot.Builder withoutPast(WorldState<A, I> state) {
        Snapshot.Builder snapshot = Snapshot.newBuilder()
                .setFormat(FORMAT)
                .setRulesRevision(state.rulesRevision)
                .setRerunDebt(state.rerunDebt)
                .setRound(state.round)
                .setHistory(state.history)
                .setSettings(state.settings)
                .addAllSchedule(state.schedule.stretches())
                .addAllDeparted(state.departed.values())
                .addAllRevokedSeats(state.revokedSeats.values())
                .setTable(state.table)
                .setHash(state.hash)
                .setGameState(storeOrEmpty(state.gameState))
                .addAllUnreadEntities(state.unreadEntities)
                .setUnreadGameState(state.unreadGameState)
                .setLastPlayer(state.lastPlayer)
                .setLastEntity(state.lastEntity)
                .setLastEvent(state.lastEvent);
        for (PlayerState<A, I> player : state.players.values()) {
            PlayerSnapshot.Builder stored = snapshot.addPlayersBuilder();
            player.viewLag()
                    .ifPresent(
                            lag -> stored.setNeighbourLagMs(lag.neighbourMs()).setEntityLagMs(lag.entityMs()));
            stored.setId(player.id)
                    .setTicket(player.ticket)
                    .setHome(player.home)
                    .setAttempt(player.attempt)
                    .setAvatar(save(player))
                    .setLastInput(ByteString.copyFrom(rules.inputs().store(player.input)))
                    .setLastMoveRound(player.lastMoveRound)
                    .setLastCommand(player.lastCommand)
                    .setHearsOfFailedCommands(player.hearsOfFailedCommands)
                    .addAllFailedCommands(player.failedCommands)
                    .setVisit(player.visit())
                    .addAllEndpoints(player.endpoints);
        }
        state.entities
                .values()
                .forEach(entity ->
                        snapshot.addEntities(describe(entity, rules.records().store(entity.state()))));
        return snapshot;
    }

    /** The very state that the snapshot was taken of. */
    public WorldState<A, I> restore(Snapshot snapshot) {
        WorldState<A, I> state = withoutPlayers(
                snapshot,
                snapshot.getSettings(),
                snapshot.getHistory(),
                new RoundSchedule(
                        snapshot.getScheduleList(), snapshot.getSettings().getSize()));
        state.rulesRevision = RulesRevision.ofStored(snapshot.getRulesRevision());
        state.table = snapshot.getTable();
        state.past = PastRounds.decode(snapshot.getPastList(), rules);
        state.rerunDebt = snapshot.getRerunDebt();
        state.hash = snapshot.getHash();
        restoreRecords(snapshot, state);
        for (PlayerSnapshot stored : snapshot.getPlayersList()) {
            A avatar = avatarIn(stored.getAvatar());
            PlayerState<A, I> player = new PlayerState<>(
                    stored.getId(),
                    stored.getTicket(),
                    avatar,
                    rules.inputs().load(stored.getLastInput().toByteArray()),
                    rules.calls().position(avatar));
            player.home = stored.getHome();
            player.attempt = stored.getAttempt();
            player.secret = secretIn(stored.getAvatar());
            player.lastMoveRound = stored.getLastMoveRound();
            player.lastCommand = stored.getLastCommand();
            player.hearsOfFailedCommands = stored.getHearsOfFailedCommands();
            player.failedCommands = stored.getFailedCommandsList();
            player.avatarBytes =
                    state.isChecked() ? stored.getAvatar().getAvatar().size() : 0;
            player.secretBytes =
                    state.isChecked() ? stored.getAvatar().getSecret().size() : 0;
            player.endpoints = stored.getEndpointsList();
            player.carryOn(stored.getVisit());
            player.viewLag = stored.hasNeighbourLagMs()
                    ? new ViewLag(0, stored.getNeighbourLagMs(), stored.getEntityLagMs())
                    : null;
            state.add(player);
        }
        return state;
    }

    /**
     * Starts a world under its current settings, from its checkpoint if it has one. The checkpoint's sessions end, since
     * their clients may have signed the rounds after it; each player gets its avatar back by joining again.
     *
     * @param suspects sessions that are not told which of their commands were applied, so that their clients fail those
     *     on their way and do not send again what may have stopped the world
     */
    public WorldState<A, I> found(
            @Nullable Snapshot checkpoint, WorldSettings settings, long history, Collection<Long> suspects) {
        if (checkpoint == null) {
            return new WorldState<>(rules.spec(), settings, history, 0, RoundSchedule.starting(1, 0, settings));
        }
        long round = checkpoint.getRound();
        long startUs = new RoundSchedule(checkpoint.getScheduleList(), settings.getSize()).closesAtUs(round);
        WorldState<A, I> state = withoutPlayers(
                checkpoint,
                settings,
                history,
                RoundSchedule.starting(
                        round + 1,
                        startUs,
                        settings.toBuilder()
                                .setMinRoundUs(Math.max(settings.getMinRoundUs(), checkpoint.getRestartRoundUs()))
                                .build()));
        CheckpointRecords.load(checkpoint, rules.records(), state);
        measureEntities(state);
        for (PlayerSnapshot stored : checkpoint.getPlayersList()) {
            Refusal reason =
                    RefusedException.refusal(Cause.TIMED_OUT, "the world has restarted from its checkpoint").toBuilder()
                            .setLastCommand(stored.getLastCommand())
                            .addAllFailedCommands(stored.getFailedCommandsList())
                            .build();
            state.departed.put(
                    Tickets.bodyOf(stored.getTicket()).getAccount(),
                    Departed.newBuilder()
                            .setPlayer(stored.getId())
                            .setTicket(stored.getTicket())
                            .setAvatar(stored.getAvatar())
                            .setReason(
                                    suspects.contains(Tickets.bodyOf(stored.getTicket())
                                                    .getSession())
                                            ? reason.toBuilder()
                                                    .clearLastCommand()
                                                    .build()
                                            : reason)
                            .setVisit(stored.getVisit())
                            .setRound(round)
                            .build());
        }
        return state;
    }

    private WorldState<A, I> withoutPlayers(
            Snapshot snapshot, WorldSettings settings, long history, RoundSchedule schedule) {
        requireFormat("snapshot", snapshot.getFormat());
        WorldState<A, I> state = new WorldState<>(rules.spec(), settings, history, snapshot.getRound(), schedule);
        state.lastPlayer = snapshot.getLastPlayer();
        state.lastEntity = snapshot.getLastEntity();
        state.lastEvent = snapshot.getLastEvent();
        snapshot.getRevokedSeatsList().forEach(revoked -> state.revokedSeats.put(revoked.getAccount(), revoked));
        snapshot.getDepartedList()
                .forEach(gone ->
                        state.departed.put(Tickets.bodyOf(gone.getTicket()).getAccount(), gone));
        return state;
    }

    private void restoreRecords(Snapshot snapshot, WorldState<A, I> state) {
        state.gameState =
                rules.records().load(snapshot.getGameState().toByteArray()).orElse(null);
        state.unreadEntities = snapshot.getUnreadEntitiesList();
        state.unreadGameState = snapshot.getUnreadGameState();
        for (EntityState stored : snapshot.getEntitiesList()) {
            rules.records()
                    .load(stored.getState().toByteArray())
                    .ifPresent(value -> state.entities.put(
                            stored.getId(),
                            new Entity<>(stored.getId(), new Position(stored.getX(), stored.getY()), value)));
        }
        measureEntities(state);
    }

    private void measureEntities(WorldState<A, I> state) {
        for (Entity<?> entity : state.entities.values()) {
            state.entityBytes += StateSize.ofEntity(rules.records().storedBytes(entity.state()));
        }
        for (EntityState unread : state.unreadEntities) {
            state.entityBytes += StateSize.ofEntity(unread.getState().size());
        }
    }

    SavedAvatar save(PlayerState<A, I> player) {
        return SavedAvatar.newBuilder()
                .setFormat(FORMAT)
                .setAvatar(ByteString.copyFrom(rules.avatars().store(player.avatar)))
                .setSecret(storeOrEmpty(player.secret))
                .build();
    }

    A avatarIn(SavedAvatar saved) {
        requireFormat("saved avatar", saved.getFormat());
        return rules.avatars().load(saved.getAvatar().toByteArray());
    }

    @Nullable
    Record secretIn(SavedAvatar saved) {
        return rules.records().load(saved.getSecret().toByteArray()).orElse(null);
    }

    private byte[] encodeOrEmpty(@Nullable Record value) {
        return value == null ? StampedMove.NO_SECRET : rules.records().encode(value);
    }

    private ByteString storeOrEmpty(@Nullable Record value) {
        return value == null
                ? ByteString.EMPTY
                : ByteString.copyFrom(rules.records().store(value));
    }

    private static void requireFormat(String what, int format) {
        if (format != FORMAT) {
            throw RejectedException.malformed(
                    "the " + what + " has format " + format + ", and this version reads " + FORMAT);
        }
    }
}
