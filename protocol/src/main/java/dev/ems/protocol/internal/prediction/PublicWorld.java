package dev.ems.protocol.internal.prediction;

import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.SeenWorld;
import dev.ems.game.World;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a game's predicted rules are handed. Referees refuse the same calls as clients, so a rule that cannot be predicted
 * fails the first time that it runs.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public abstract class PublicWorld<A extends Record, I extends Record> implements World<A, I> {
    private final GameRules<A, I> rules;
    private @Nullable List<Player<A, I>> ordered;

    protected PublicWorld(GameRules<A, I> rules) {
        this.rules = rules;
    }

    /** In any order. */
    protected abstract List<PublicPlayer<A, I>> knownPlayers();

    /** Null if there is no such entity. */
    protected abstract @Nullable Record stateOf(long entity);

    protected abstract long add(Position position, Record state);

    protected abstract void set(long id, Position position, Record state);

    protected abstract void remove(long id);

    static GameFailure lacking(String call) {
        return GameFailure.notPredictable(
                "called " + call + ", which a client cannot answer; move that part to resolve");
    }

    /** The referees' shuffle is secret. This order changes each round too, and holds among any few of the players. */
    @Override
    public final List<Player<A, I>> players() {
        if (ordered == null) {
            long round = round();
            List<Player<A, I>> all = new ArrayList<>(knownPlayers());
            all.sort(Comparator.comparingLong(player -> mix(mix(round) + player.id())));
            ordered = Collections.unmodifiableList(all);
        }
        return ordered;
    }

    private static long mix(long value) {
        long mixed = (value ^ value >>> 31) * 0x9E3779B97F4A7C15L;
        return (mixed ^ mixed >>> 29) * 0x9E3779B97F4A7C15L;
    }

    @Override
    public final List<Player<A, I>> playersNear(Position centre, double radius) {
        ToDoubleFunction<Player<A, I>> distance =
                player -> rules.game().position(player.avatar()).distanceTo(centre);
        return players().stream()
                .filter(player -> distance.applyAsDouble(player) <= radius)
                .sorted(Comparator.comparingDouble(distance))
                .toList();
    }

    @Override
    public final long addEntity(Position position, Record state) {
        requireMotion("addEntity", state);
        return add(position, state);
    }

    @Override
    public final void setEntity(long id, Position position, Record state) {
        requireMotion("setEntity", stateOf(id));
        requireMotion("setEntity", state);
        set(id, position, state);
    }

    @Override
    public final void removeEntity(long id) {
        requireMotion("removeEntity", stateOf(id));
        remove(id);
    }

    /** Other entities are drawn in the past, where a prediction would not show. */
    private void requireMotion(String call, @Nullable Record state) {
        if (state != null && !rules.hasMotion(state)) {
            throw GameFailure.notPredictable(
                    "called World." + call + " for a " + state.getClass().getSimpleName()
                            + ", which has no motion rule; give it one with GameSpec.withMotion, even if it stands still");
        }
    }

    @Override
    public final RandomGenerator random() {
        throw lacking("World.random");
    }

    @Override
    public final <T extends Record> Optional<T> state(Class<T> type) {
        throw lacking("World.state");
    }

    @Override
    public final void setState(Record state) {
        throw lacking("World.setState");
    }

    @Override
    public final SeenWorld<A, I> seenBy(Player<A, I> player) {
        throw lacking("World.seenBy");
    }
}
