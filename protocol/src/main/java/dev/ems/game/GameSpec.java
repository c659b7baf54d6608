package dev.ems.game;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.spec.RecordList;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the library needs to know about a game. Immutable: each {@code with} method returns a copy.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public final class GameSpec<A extends Record, I extends Record> {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

    private static final Duration LONGEST_REWIND = Duration.ofSeconds(1);

    private final String name;
    private final int version;
    private final Class<A> avatar;
    private final I idle;
    private final double interestRadius;
    private final RecordList records;
    private final Options<A, I> options;

    /** What a game can opt in to. Only a fresh copy is ever changed. */
    private static final class Options<A extends Record, I extends Record> {
        Duration rewind = Duration.ZERO;
        OptionalDouble teleportDistance = OptionalDouble.empty();
        final Map<Class<?>, Object> motions = new HashMap<>();
        final Map<Class<?>, Blend<?>> blends = new HashMap<>();

        @Nullable
        Consumer<World<A, I>> prediction;

        @Nullable
        BiPredicate<A, A> visibility;

        boolean idleSilence;
    }

    private GameSpec(
            String name,
            int version,
            Class<A> avatar,
            I idle,
            double interestRadius,
            RecordList records,
            Options<A, I> options) {
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "a game's name is 1 to 64 letters, digits, dots, dashes or underscores, not '" + name + "'");
        }
        if (!(interestRadius > 0) || Double.isInfinite(interestRadius)) {
            throw new IllegalArgumentException("the interest radius must be above 0, not " + interestRadius);
        }
        this.name = name;
        this.version = version;
        this.avatar = avatar;
        this.idle = idle;
        this.interestRadius = interestRadius;
        this.records = records;
        this.options = options;
    }

    /**
     * A game at version 1 with an interest radius of 50.
     *
     * @param idle the input of a player who does nothing
     */
    public static <A extends Record, I extends Record> GameSpec<A, I> of(String name, Class<A> avatar, I idle) {
        return new GameSpec<>(name, 1, avatar, idle, 50, RecordList.EMPTY, new Options<>());
    }

    /** For a {@link CommandGame}. Its players get no direct links, and send next to nothing between commands. */
    public static <A extends Record> GameSpec<A, CommandGame.NoInput> ofCommands(String name, Class<A> avatar) {
        return of(name, avatar, new CommandGame.NoInput()).withIdleSilence();
    }

    /** Raise the version whenever the rules change: a client with another version is refused. */
    public GameSpec<A, I> withVersion(int newVersion) {
        return new GameSpec<>(name, newVersion, avatar, idle, interestRadius, records, options);
    }

    /**
     * Sets how near an avatar or an entity must come for a player to see it. A neighbour stays in view for a tenth
     * further, so that it does not flicker.
     */
    public GameSpec<A, I> withInterestRadius(double radius) {
        return new GameSpec<>(name, version, avatar, idle, radius, records, options);
    }

    /**
     * Lists the game's other records: commands, events, entities, secrets, secret inputs and the world's state. A second
     * call adds to the first.
     */
    @SafeVarargs
    public final GameSpec<A, I> withRecords(Class<? extends Record>... types) {
        return new GameSpec<>(name, version, avatar, idle, interestRadius, records.plus(List.of(types)), options);
    }

    /**
     * Has a view blend whole avatars and entities between rounds: each {@code float} and {@code double} glides, and any other
     * field takes its newer value. {@link #withBlend}, {@link #withMotion}, {@link #withPrediction} and {@link #withRewind} turn this on
     * too, with half the interest radius as the distance.
     *
     * @param teleportDistance a longer step or correction is drawn as a jump
     */
    public GameSpec<A, I> withSmoothing(double teleportDistance) {
        if (!(teleportDistance > 0)) {
            throw new IllegalArgumentException("the teleport distance must be above 0, not " + teleportDistance);
        }
        return with(next -> next.teleportDistance = OptionalDouble.of(teleportDistance));
    }

    /** Blends the avatar, or one type of entity, in the game's own way. */
    public <T extends Record> GameSpec<A, I> withBlend(Class<T> type, Blend<T> blend) {
        return with(next -> next.blends.put(type, requireNonNull(blend, "the blend is null")));
    }

    /**
     * Moves each entity of a type by a rule, once a round and before {@link Game#resolve}. Clients run the rule too, so an
     * entity is sent only when something else changes it. The rule cannot change the id.
     */
    public <T extends Record> GameSpec<A, I> withMotion(Class<T> type, BiFunction<Entity<T>, Step, Entity<T>> rule) {
        return (records.contains(type) ? this : withRecords(type))
                .with(next -> next.motions.put(type, requireNonNull(rule, "the rule is null")));
    }

    /**
     * Names the rules that need only what clients know. Referees run them in each round just before {@link Game#resolve}, and
     * clients run them ahead, so that their effects show at once.
     *
     * <p>They may read avatars, inputs and entities. They may change avatars, send events, and add, change or remove entities that have
     * {@linkplain #withMotion a motion rule}. Any other call fails, with its name.
     */
    public GameSpec<A, I> withPrediction(Consumer<World<A, I>> rules) {
        return with(next -> next.prediction = requireNonNull(rules, "the rules are null"));
    }

    /**
     * Lets {@link Game#resolve} call {@link World#seenBy}. A client then draws all its neighbours at one slowly changing delay.
     *
     * @param bound the longest such delay, from 1 ms to 1 s. A player on a slower line sees guesses, and can miss
     */
    public GameSpec<A, I> withRewind(Duration bound) {
        if (bound.compareTo(LONGEST_REWIND) > 0 || bound.isNegative() || bound.toMillis() < 1) {
            throw new IllegalArgumentException("the rewind must be from 1 ms to 1 s, not " + bound);
        }
        return with(next -> next.rewind = bound);
    }

    /**
     * Decides who sees whom within the interest radius. Referees ask after each round, and send a client nothing of a player
     * whom it does not see. Two players get a direct link only while each sees the other.
     *
     * @param sees takes the viewer, and then the other avatar
     */
    public GameSpec<A, I> withVisibility(BiPredicate<A, A> sees) {
        return with(next -> next.visibility = requireNonNull(sees, "the rule is null"));
    }

    /** Has a client stop sending an input that has not changed for half a second. Everyone goes on running it until it does. */
    public GameSpec<A, I> withIdleSilence() {
        return with(next -> next.idleSilence = true);
    }

    private GameSpec<A, I> with(Consumer<Options<A, I>> change) {
        Options<A, I> next = new Options<>();
        next.rewind = options.rewind;
        next.teleportDistance = options.teleportDistance;
        next.motions.putAll(options.motions);
        next.blends.putAll(options.blends);
        next.prediction = options.prediction;
        next.visibility = options.visibility;
        next.idleSilence = options.idleSilence;
        change.accept(next);
        return new GameSpec<>(name, version, avatar, idle, interestRadius, records, next);
    }

    public String name() {
        return name;
    }

    public int version() {
        return version;
    }

    public Class<A> avatar() {
        return avatar;
    }

    public I idle() {
        return idle;
    }

    public double interestRadius() {
        return interestRadius;
    }

    public List<Class<? extends Record>> records() {
        return records;
    }

    /** Empty in a game without smoothing. */
    public OptionalDouble teleportDistance() {
        boolean implied = !options.rewind.isZero()
                || options.prediction != null
                || !options.motions.isEmpty()
                || !options.blends.isEmpty();
        return options.teleportDistance.isEmpty() && implied
                ? OptionalDouble.of(interestRadius / 2)
                : options.teleportDistance;
    }

    @SuppressWarnings("unchecked") // Each is kept under its own type.
    public <T extends Record> Optional<Blend<T>> blend(Class<T> type) {
        return Optional.ofNullable((Blend<T>) options.blends.get(type));
    }

    @SuppressWarnings("unchecked") // Each is kept under its own type.
    public <T extends Record> Optional<BiFunction<Entity<T>, Step, Entity<T>>> motion(Class<T> type) {
        return Optional.ofNullable((BiFunction<Entity<T>, Step, Entity<T>>) options.motions.get(type));
    }

    public Optional<Consumer<World<A, I>>> prediction() {
        return Optional.ofNullable(options.prediction);
    }

    /** Zero in a game that does not rewind. */
    public Duration rewind() {
        return options.rewind;
    }

    public Optional<BiPredicate<A, A>> visibility() {
        return Optional.ofNullable(options.visibility);
    }

    public boolean idleSilence() {
        return options.idleSilence;
    }
}
