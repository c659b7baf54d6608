package dev.ems.client.internal.engine.prediction;

import static java.util.Objects.requireNonNull;

import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.game.Entity;
import dev.ems.game.Step;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Runs the game's predicted rules from the last round that the referees have spoken for, up to the client's own.
 *
 * <p>A client may lack a neighbour's neighbour, so its guess can be wrong without any input being lost, and the referee cannot
 * know. So a guess is never built on for good. The referee sends each effect of these rules as it does those of {@code resolve},
 * and marks the round up to which it has. Up to that mark the timelines are the truth, and only the rounds after it are
 * guessed. A rollback is no more than forgetting them.
 */
public final class SharedRulesPredictor<A extends Record, I extends Record> {
    /** While the referees are silent for longer, older guesses are given up. */
    private static final long MAX_GUESSED_US = 2_000_000;

    /** The world after one round, with the events that this client would get. */
    public record Frame<A>(Map<Integer, A> avatars, Map<Long, Entity<?>> entities, List<Record> events) {}

    /** An avatar in sight. */
    public record Participant<A extends Record, I extends Record>(String name, RoundTimeline<A, I> timeline) {}

    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final SessionClock clock;
    private final int self;
    private final Map<Integer, Participant<A, I>> players;
    private final Map<Long, EntityTimeline> entities;
    private final NavigableMap<Long, Frame<A>> frames = new TreeMap<>();
    private long baseRound;

    /** It reads both maps as they change. */
    public SharedRulesPredictor(
            GameRules<A, I> rules,
            SessionClock clock,
            int self,
            Map<Integer, Participant<A, I>> players,
            Map<Long, EntityTimeline> entities) {
        this.rules = rules;
        this.calls = rules.calls();
        this.clock = clock;
        this.self = self;
        this.players = players;
        this.entities = entities;
    }

    public long baseRound() {
        return baseRound;
    }

    /** The referees have told all up to this round. */
    public void setBaseRound(long round) {
        baseRound = round;
        frames.clear();
    }

    /** The client is playing this round. */
    public void advanceTo(long round) {
        long oldest = clock.schedule().roundAfter(round, -MAX_GUESSED_US);
        if (oldest > baseRound) {
            setBaseRound(oldest);
        }
    }

    public void rollBackFrom(long round) {
        frames.tailMap(round, true).clear();
    }

    public Frame<A> after(long round) {
        Frame<A> frame = frames.computeIfAbsent(Math.min(round, baseRound), this::told);
        for (long at = baseRound + 1; at <= round; at++) {
            Frame<A> before = frame;
            frame = frames.computeIfAbsent(at, next -> run(before, next));
        }
        return frame;
    }

    private Frame<A> told(long round) {
        Frame<A> frame = new Frame<>(new LinkedHashMap<>(), new TreeMap<>(), List.of());
        players.forEach(
                (id, player) -> putIfKnown(frame.avatars, id, player.timeline.avatarAfter(round, clock.schedule())));
        entities.forEach((id, timeline) -> putIfKnown(frame.entities, id, timeline.after(round, clock.schedule())));
        return frame;
    }

    private Frame<A> run(Frame<A> before, long round) {
        Step step = clock.schedule().step(round);
        Frame<A> moved = new Frame<>(new LinkedHashMap<>(), new TreeMap<>(), List.of());
        before.entities.forEach((id, entity) -> moved.entities.put(id, calls.moveEntity(entity, step)));
        PredictedWorld<A, I> world = new PredictedWorld<>(rules, self, round, step, moved.entities.values());
        before.avatars.forEach((id, avatar) -> {
            Participant<A, I> player = requireNonNull(players.get(id));
            I input = player.timeline.guessInput(round);
            GameCalls.Placed<A> placed = calls.tryMove(avatar, input, step);
            A next = placed != null
                    ? placed.avatar()
                    : calls.advance(avatar, rules.spec().idle(), step);
            moved.avatars.put(id, next);
            world.addPlayer(
                    id, player.name, next, placed != null ? input : rules.spec().idle());
        });
        Frame<A> frame = runRules(world).orElse(moved);
        players.forEach((id, player) -> putIfKnown(frame.avatars, id, player.timeline.toldAfter(round)));
        entities.forEach((id, timeline) -> putIfKnown(frame.entities, id, timeline.toldAfter(round)));
        return frame;
    }

    /** A peer's input may be what the rules fail on, so that must not end the session. The referees log the bug. */
    private Optional<Frame<A>> runRules(PredictedWorld<A, I> world) {
        try {
            return rules.spec().prediction().map(world::run);
        } catch (GameFailure fault) {
            return Optional.empty();
        }
    }

    private static <K, V> void putIfKnown(Map<K, V> map, K key, @Nullable V value) {
        if (value != null) {
            map.put(key, value);
        }
    }
}
