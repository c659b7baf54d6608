package dev.ems.client.internal.engine.prediction;

import static java.util.Objects.requireNonNull;

import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.prediction.PublicPlayer;
import dev.ems.protocol.internal.prediction.PublicWorld;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One round of the world as a client knows it, for the game's predicted rules to run on. */
final class PredictedWorld<A extends Record, I extends Record> extends PublicWorld<A, I> {
    /** Above any id that a referee gives. The same guess gets the same id each time that its round is run. */
    private static final long FIRST_GUESSED_ID = 1L << 62;

    private static final int GUESSED_IDS_PER_ROUND = 1 << 16;

    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final int self;
    private final long round;
    private final Step step;
    private final List<KnownPlayer> players = new ArrayList<>();
    private final NavigableMap<Long, Entity<?>> entities = new TreeMap<>();
    private final List<Record> events = new ArrayList<>();
    private int added;

    PredictedWorld(GameRules<A, I> rules, int self, long round, Step step, Collection<Entity<?>> known) {
        super(rules);
        this.rules = rules;
        this.calls = rules.calls();
        this.self = self;
        this.round = round;
        this.step = step;
        known.forEach(entity -> entities.put(entity.id(), calls.lendEntity(entity)));
    }

    void addPlayer(int id, String name, A avatar, I input) {
        players.add(new KnownPlayer(id, name, calls.lendAvatar(avatar), calls.lendInput(input)));
    }

    /** Runs the rules, and returns what they leave. Throws a {@link GameFailure}, as it would be thrown on a referee. */
    SharedRulesPredictor.Frame<A> run(Consumer<World<A, I>> predicted) {
        GameFailure.guard("predicted rules", () -> {
            predicted.accept(this);
            return this;
        });
        return GameCalls.keep("predicted rules", () -> {
            Map<Integer, A> avatars = new LinkedHashMap<>();
            players.forEach(player -> avatars.put(
                    player.id, calls.place("predicted rules", player.avatar).avatar()));
            entities.replaceAll((id, entity) -> calls.keepEntity(entity));
            return new SharedRulesPredictor.Frame<>(avatars, entities, events);
        });
    }

    @Override
    protected List<PublicPlayer<A, I>> knownPlayers() {
        return List.copyOf(players);
    }

    @Override
    protected @Nullable Record stateOf(long id) {
        Entity<?> entity = entities.get(id);
        return entity == null ? null : entity.state();
    }

    @Override
    protected long add(Position position, Record state) {
        long id = FIRST_GUESSED_ID + round * GUESSED_IDS_PER_ROUND + added++;
        entities.put(id, new Entity<>(id, position, state));
        return id;
    }

    @Override
    protected void set(long id, Position position, Record state) {
        if (entities.replace(id, new Entity<>(id, position, state)) == null) {
            throw new IllegalArgumentException("there is no entity " + id);
        }
    }

    @Override
    protected void remove(long id) {
        entities.remove(id);
    }

    @Override
    public long round() {
        return round;
    }

    @Override
    public Step step() {
        return step;
    }

    @Override
    public <T extends Record> List<Entity<T>> entities(Class<T> type) {
        return entities.values().stream()
                .filter(entity -> type.isInstance(entity.state()))
                .map(entity -> new Entity<T>(entity.id(), entity.position(), type.cast(entity.state())))
                .toList();
    }

    @Override
    public void emit(Position position, Record event) {
        if (players.stream()
                .anyMatch(player -> player.id == self
                        && calls.position(player.avatar).distanceTo(position)
                                <= rules.spec().interestRadius())) {
            broadcast(event);
        }
    }

    @Override
    public void broadcast(Record event) {
        events.add(rules.records().decode(rules.records().encode(event)));
    }

    private final class KnownPlayer extends PublicPlayer<A, I> {
        final int id;
        final String name;
        final I input;
        A avatar;

        KnownPlayer(int id, String name, A avatar, I input) {
            this.id = id;
            this.name = name;
            this.avatar = avatar;
            this.input = input;
        }

        @Override
        public int id() {
            return id;
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public A avatar() {
            return avatar;
        }

        @Override
        public void setAvatar(A next) {
            avatar = requireNonNull(next, "an avatar cannot be null");
        }

        @Override
        public I input() {
            return input;
        }

        @Override
        public void tell(Record event) {
            if (id == self) {
                broadcast(event);
            }
        }
    }
}
