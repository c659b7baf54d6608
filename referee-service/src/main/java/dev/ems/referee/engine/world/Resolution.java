package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.proto.GameEvent;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The {@link World} that a game's {@code resolve} is handed for one round. */
final class Resolution<A extends Record, I extends Record> implements World<A, I> {
    private final Rules<A, I> rules;
    private final WorldState<A, I> state;
    private final Outcome outcome;
    private final RandomGenerator random;
    private @Nullable List<Player<A, I>> shuffled;
    private @Nullable SpatialGrid<Handle> grid;
    private final List<Handle> handles = new ArrayList<>();

    Resolution(Rules<A, I> rules, WorldState<A, I> state, Outcome outcome, RandomGenerator random) {
        this.rules = rules;
        this.state = state;
        this.outcome = outcome;
        this.random = random;
    }

    /** Fisher and Yates. The JDK's takes a {@code Random}, whose 48 bits of state players could recover. */
    static <T> void shuffle(List<T> items, RandomGenerator random) {
        for (int i = items.size() - 1; i > 0; i--) {
            Collections.swap(items, i, random.nextInt(i + 1));
        }
    }

    @Override
    public long round() {
        return state.round;
    }

    @Override
    public Step step() {
        return state.schedule.step(state.round);
    }

    @Override
    public RandomGenerator random() {
        return random;
    }

    @Override
    public List<Player<A, I>> players() {
        if (shuffled == null) {
            state.players.values().forEach(player -> handles.add(new Handle(player)));
            shuffle(handles, random);
            shuffled = Collections.unmodifiableList(handles);
        }
        return shuffled;
    }

    @Override
    public List<Player<A, I>> playersNear(Position centre, double radius) {
        if (grid == null) {
            players();
            grid = new SpatialGrid<>(rules.spec().interestRadius(), handles, handle -> handle.resident.position);
        }
        List<Handle> near = new ArrayList<>();
        grid.forEachNear(centre, radius, near::add);
        near.sort(Comparator.comparingDouble(handle -> handle.resident.position.distanceTo(centre)));
        return Collections.unmodifiableList(near);
    }

    @Override
    public <T extends Record> List<Entity<T>> entities(Class<T> type) {
        return state.entities.values().stream()
                .filter(entity -> type.isInstance(entity.state()))
                .map(entity -> new Entity<>(entity.id(), entity.position(), type.cast(entity.state())))
                .toList();
    }

    @Override
    public long addEntity(Position position, Record value) {
        if (state.entities.size() >= Limits.ENTITIES) {
            throw new IllegalStateException("a world holds at most " + Limits.ENTITIES + " entities; remove old ones");
        }
        long id = ++state.lastEntity;
        put(new Entity<>(id, position, value));
        return id;
    }

    @Override
    public void setEntity(long id, Position position, Record value) {
        Entity<?> old = state.entities.get(id);
        if (old == null) {
            throw new IllegalArgumentException("there is no entity " + id);
        }
        Entity<?> changed = new Entity<>(id, position, value);
        if (!changed.equals(old)) {
            put(changed);
        }
    }

    private void put(Entity<?> entity) {
        state.entities.put(entity.id(), entity);
        outcome.changedEntities.add(entity.id());
    }

    @Override
    public void removeEntity(long id) {
        if (state.entities.remove(id) != null) {
            outcome.changedEntities.add(id);
        }
    }

    @Override
    public <T extends Record> Optional<T> state(Class<T> type) {
        return as(type, state.gameState);
    }

    @Override
    public void setState(Record value) {
        state.gameState = value;
    }

    @Override
    public void emit(Position position, Record event) {
        emit(event, 0, position);
    }

    private void emit(Record event, int player, @Nullable Position position) {
        if (outcome.emissions.size() >= Limits.EVENTS_PER_ROUND) {
            throw new IllegalStateException("a round has at most " + Limits.EVENTS_PER_ROUND + " events");
        }
        ByteString value = ByteString.copyFrom(rules.records().encode(event));
        outcome.emissions.add(new Outcome.Emission(
                GameEvent.newBuilder()
                        .setNumber(++state.lastEvent)
                        .setValue(value)
                        .build(),
                player,
                position));
    }

    @Override
    public void broadcast(Record event) {
        emit(event, 0, null);
    }

    private static <T> Optional<T> as(Class<T> type, @Nullable Record value) {
        return Optional.ofNullable(value).filter(type::isInstance).map(type::cast);
    }

    private final class Handle implements Player<A, I> {
        private final Resident<A, I> resident;

        Handle(Resident<A, I> resident) {
            this.resident = resident;
        }

        @Override
        public int id() {
            return resident.id;
        }

        @Override
        public String name() {
            return resident.identity.getName();
        }

        @Override
        public boolean isNew() {
            return resident.joinedRound == state.round;
        }

        @Override
        public A avatar() {
            return resident.avatar;
        }

        @Override
        public void setAvatar(A avatar) {
            if (avatar.equals(resident.avatar)) {
                return;
            }
            resident.avatar = avatar;
            resident.conflictRound = state.round;
            Position position = rules.game().position(avatar);
            if (!position.equals(resident.position)) {
                resident.position = position;
                grid = null;
            }
        }

        @Override
        public I input() {
            return resident.input;
        }

        @Override
        public <T extends Record> Optional<T> secretInput(Class<T> type) {
            StampedMove move = resident.move;
            try {
                return move == null || move.secretInput().length == 0
                        ? Optional.empty()
                        : as(type, rules.records().decode(move.secretInput()));
            } catch (Rejected notARecord) {
                return Optional.empty();
            }
        }

        @Override
        public <T extends Record> Optional<T> secret(Class<T> type) {
            return as(type, resident.secret);
        }

        @Override
        public void setSecret(Record secret) {
            if (!secret.equals(resident.secret)) {
                resident.secret = secret;
                resident.secretRound = state.round;
            }
        }

        @Override
        public List<Record> commands() {
            return Collections.unmodifiableList(resident.commands);
        }

        @Override
        public void tell(Record event) {
            emit(event, resident.id, null);
        }
    }
}
