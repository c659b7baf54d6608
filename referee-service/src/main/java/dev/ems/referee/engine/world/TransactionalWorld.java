package dev.ems.referee.engine.world;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.SeenWorld;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.RecordCodec;
import dev.ems.protocol.internal.proto.GameEvent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One run of a game's {@code resolve}, and the {@link World} that it is handed. What the game does is held here and
 * reaches the state only at {@link #commit}, so a run that fails leaves nothing behind.
 */
final class TransactionalWorld<A extends Record, I extends Record> implements World<A, I> {
    private static final String CALL = "resolve";

    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final WorldState<A, I> state;
    private final RandomGenerator random;
    private final Set<FaultSuspect> withheld;
    private final int earlierEvents;
    private final @Nullable Function<Record, RecordCodec<?>> avatarCodec;
    private final @Nullable Function<Record, RecordCodec<?>> recordCodecs;
    private final EntityDrafts entities;
    private final RecordDraft gameState;
    private final List<RoundOutcome.Emission> emissions = new ArrayList<>();
    private final List<Handle> handles = new ArrayList<>();
    private @Nullable List<Player<A, I>> shuffled;
    private @Nullable SpatialGrid<Handle> grid;
    private @Nullable Record newGameState;
    private long growthBytes;
    private boolean readRoundOrChance;
    /** 0 unless the predicted rules are running. */
    private long predictableRound;

    /**
     * Prepares a run.
     *
     * @param withheld what the game is not to see
     * @param earlierEvents how many the round has had already
     */
    TransactionalWorld(
            GameRules<A, I> rules,
            WorldState<A, I> state,
            RandomGenerator random,
            Set<FaultSuspect> withheld,
            int earlierEvents) {
        this.rules = rules;
        this.calls = new GameCalls<>(rules, state.isChecked(), fault -> {});
        this.state = state;
        this.random = random;
        this.withheld = withheld;
        this.earlierEvents = earlierEvents;
        this.avatarCodec = state.isChecked() ? avatar -> rules.avatars() : null;
        this.recordCodecs = state.isChecked() ? rules.records()::codecOf : null;
        this.entities = new EntityDrafts(rules.records(), state);
        this.gameState = new RecordDraft(state.gameState, recordCodecs);
    }

    /** Fisher and Yates. The JDK's takes a {@code Random}, whose 48 bits of state players could recover. */
    static <T> void shuffle(List<T> items, RandomGenerator random) {
        for (int i = items.size() - 1; i > 0; i--) {
            Collections.swap(items, i, random.nextInt(i + 1));
        }
    }

    static void requireFinite(String what, Position position) {
        if (!GameCalls.isFinite(position)) {
            throw new IllegalArgumentException(what + " cannot be at " + position);
        }
    }

    /** Runs the game and checks all that it has produced, or throws a {@link GameFailure}. */
    TransactionalWorld<A, I> run() {
        GameFailure.guard(CALL, () -> {
            rules.spec().prediction().ifPresent(predicted -> {
                predictableRound = state.round;
                predicted.accept(new TruePublicWorld<>(rules, this, entities));
                predictableRound = 0;
            });
            rules.game().resolve(this);
            return this;
        });
        return GameCalls.keep(CALL, () -> {
            if (!withheld.isEmpty()) {
                // An input is taken back even if the game has not looked at the players.
                players();
            }
            handles.forEach(Handle::prepare);
            StateSize.requireRoom(state, growthBytes);
            entities.prepare();
            newGameState = gameState.hasChanged() ? kept(gameState.get()) : state.gameState;
            return this;
        });
    }

    private @Nullable Record kept(@Nullable Record value) {
        return value == null || !state.isChecked()
                ? value
                : rules.records().keep(value, Limits.STORED_RECORD_BYTES).value();
    }

    /** By their bytes, since a record's {@code equals} may be the game's own code. */
    private boolean isSameState() {
        if (newGameState == null || state.gameState == null) {
            return newGameState == null && state.gameState == null;
        }
        return state.isChecked()
                && Arrays.equals(
                        rules.records().encode(newGameState), rules.records().encode(state.gameState));
    }

    /** Makes a run that has succeeded the truth. It calls no code of the game's. */
    void commit(RoundOutcome outcome) {
        handles.forEach(Handle::commit);
        int entitiesBefore = state.entities.size();
        entities.commit(outcome);
        outcome.gameWasBusy |= !state.players.isEmpty()
                || readRoundOrChance
                || !emissions.isEmpty()
                || state.entities.size() != entitiesBefore
                || !isSameState();
        state.playerBytes += growthBytes;
        state.gameState = newGameState;
        state.lastEvent += emissions.size();
        outcome.emissions.addAll(emissions);
    }

    @Override
    public long round() {
        readRoundOrChance = true;
        return state.round;
    }

    @Override
    public Step step() {
        return state.schedule.step(state.round);
    }

    @Override
    public RandomGenerator random() {
        readRoundOrChance = true;
        return random;
    }

    @Override
    public List<Player<A, I>> players() {
        if (shuffled == null) {
            for (PlayerState<A, I> player : state.players.values()) {
                if (player.removal == null && sees(player, FaultSuspect.Kind.PRESENCE, 0)) {
                    handles.add(new Handle(player));
                }
            }
            shuffle(handles, random);
            shuffled = Collections.unmodifiableList(handles);
        }
        return shuffled;
    }

    private boolean sees(PlayerState<A, I> player, FaultSuspect.Kind kind, int index) {
        return withheld.isEmpty() || !withheld.contains(new FaultSuspect(player.id, kind, index));
    }

    @Override
    public List<Player<A, I>> playersNear(Position centre, double radius) {
        if (grid == null) {
            players();
            grid = new SpatialGrid<>(rules.spec().interestRadius(), handles, handle -> handle.position);
        }
        List<Handle> near = new ArrayList<>();
        grid.forEachNear(centre, radius, near::add);
        near.sort(Comparator.comparingDouble(handle -> handle.position.distanceTo(centre)));
        return Collections.unmodifiableList(near);
    }

    @Override
    public <T extends Record> List<Entity<T>> entities(Class<T> type) {
        return entities.ofType(type);
    }

    @Override
    public long addEntity(Position position, Record value) {
        return entities.add(position, value);
    }

    @Override
    public void setEntity(long id, Position position, Record value) {
        entities.set(id, position, value);
    }

    @Override
    public void removeEntity(long id) {
        entities.remove(id);
    }

    @Override
    public <T extends Record> Optional<T> state(Class<T> type) {
        return as(type, gameState.get());
    }

    @Override
    public void setState(Record value) {
        gameState.set(value);
    }

    @Override
    public void emit(Position position, Record event) {
        emit(event, 0, position);
    }

    private void emit(Record event, int player, @Nullable Position position) {
        if (earlierEvents + emissions.size() >= Limits.EVENTS_PER_ROUND) {
            throw new IllegalStateException("a round has at most " + Limits.EVENTS_PER_ROUND + " events");
        }
        if (position != null && state.isChecked()) {
            requireFinite("an event", position);
        }
        ByteString value = ByteString.copyFrom(rules.records().encode(event));
        emissions.add(new RoundOutcome.Emission(
                GameEvent.newBuilder()
                        .setNumber(state.lastEvent + emissions.size() + 1)
                        .setValue(value)
                        .setPredictableRound(predictableRound)
                        .build(),
                player,
                position));
    }

    @Override
    public void broadcast(Record event) {
        emit(event, 0, null);
    }

    @Override
    public SeenWorld<A, I> seenBy(Player<A, I> player) {
        if (!rules.has(Ability.REWIND)) {
            throw new IllegalStateException("seenBy needs GameSpec.withRewind");
        }
        return new RewoundWorld<>(rules, state, requireNonNull(state.players.get(player.id()), "no such player"));
    }

    private static <T> Optional<T> as(Class<T> type, @Nullable Record value) {
        return Optional.ofNullable(value).filter(type::isInstance).map(type::cast);
    }

    private Record lend(Record value) {
        return state.isChecked() ? rules.records().codecOf(value).mutableCopy(value) : value;
    }

    private final class Handle implements Player<A, I> {
        private final PlayerState<A, I> stored;
        private final boolean inputSeen;
        private final I input;
        private final RecordDraft avatar;
        private final RecordDraft secret;
        private Position position;
        private @Nullable List<Record> commands;
        private GameCalls.@Nullable Placed<A> newAvatar;
        private RecordCodec.@Nullable Kept<Record> newSecret;

        Handle(PlayerState<A, I> stored) {
            this.stored = stored;
            this.inputSeen = sees(stored, FaultSuspect.Kind.INPUT, 0);
            this.input = calls.lendInput(inputSeen ? stored.input : rules.spec().idle());
            this.secret = new RecordDraft(stored.secret, recordCodecs);
            A before = stored.avatarBeforeMove;
            if (inputSeen || before == null) {
                this.avatar = new RecordDraft(stored.avatar, avatarCodec);
                this.position = stored.position;
            } else {
                GameCalls.Placed<A> idled = calls.tryIdle(before, step());
                A start = idled == null ? before : idled.avatar();
                this.avatar = new RecordDraft(start, avatarCodec);
                this.position = calls.position(start);
            }
        }

        void prepare() {
            if (!inputSeen || avatar.hasChanged()) {
                newAvatar = calls.place(CALL, avatar());
            }
            if (secret.hasChanged()) {
                Record value = requireNonNull(secret.get());
                newSecret = state.isChecked()
                        ? rules.records().keep(value, Limits.SAVED_RECORD_BYTES)
                        : new RecordCodec.Kept<>(value, 0);
            }
            growthBytes += StateSize.growth(
                    stored,
                    newAvatar == null ? stored.avatarBytes : newAvatar.storedBytes(),
                    newSecret == null ? stored.secretBytes : newSecret.storedBytes());
        }

        void commit() {
            if (newAvatar != null) {
                stored.place(newAvatar);
                stored.conflictRound = state.round;
            }
            if (newSecret != null) {
                stored.secret = newSecret.value();
                stored.secretBytes = newSecret.storedBytes();
                stored.secretRound = state.round;
            }
        }

        @Override
        public int id() {
            return stored.id;
        }

        @Override
        public String name() {
            return stored.identity.getName();
        }

        @Override
        public boolean isNew() {
            return stored.joinedRound == state.round;
        }

        @Override
        public A avatar() {
            return rules.spec().avatar().cast(requireNonNull(avatar.get()));
        }

        @Override
        public void setAvatar(A value) {
            Position at = calls.position(requireNonNull(value, "an avatar cannot be null"));
            if (avatar.set(value) && !at.equals(position)) {
                position = at;
                grid = null;
            }
        }

        @Override
        public I input() {
            return input;
        }

        @Override
        public <T extends Record> Optional<T> secretInput(Class<T> type) {
            StampedMove move = stored.move;
            try {
                return move == null
                                || move.secretInput().length == 0
                                || !sees(stored, FaultSuspect.Kind.SECRET_INPUT, 0)
                        ? Optional.empty()
                        : as(type, lend(rules.records().decode(move.secretInput())));
            } catch (RejectedException notARecord) {
                return Optional.empty();
            }
        }

        @Override
        public <T extends Record> Optional<T> secret(Class<T> type) {
            return as(type, secret.get());
        }

        @Override
        public void setSecret(Record value) {
            secret.set(requireNonNull(value, "a secret cannot be null"));
        }

        @Override
        public List<Record> commands() {
            if (stored.commands.isEmpty()) {
                return List.of();
            }
            if (commands == null) {
                commands = new ArrayList<>();
                for (int i = 0; i < stored.commands.size(); i++) {
                    if (sees(stored, FaultSuspect.Kind.COMMAND, i)) {
                        commands.add(lend(stored.commands.get(i).value()));
                    }
                }
            }
            return Collections.unmodifiableList(commands);
        }

        @Override
        public void tell(Record event) {
            emit(event, stored.id, null);
        }
    }
}
