package dev.ems.client.internal.engine.prediction;

import dev.ems.game.Entity;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One entity after each recent round: as the referees told it, and in between as its motion rule gives. */
public final class EntityTimeline {
    private record State(Entity<?> entity, boolean told) {}

    private final GameRules<?, ?> rules;
    private final NavigableMap<Long, State> states = new TreeMap<>();
    private Entity<?> newestTold;

    public EntityTimeline(GameRules<?, ?> rules, long round, Entity<?> entity) {
        this.rules = rules;
        this.newestTold = entity;
        states.put(round, new State(entity, true));
    }

    public void correct(long round, Entity<?> entity) {
        states.tailMap(round, true).clear();
        states.put(round, new State(entity, true));
        newestTold = entity;
    }

    public Entity<?> newestTold() {
        return newestTold;
    }

    public boolean hasMotion() {
        return rules.hasMotion(newestTold.state());
    }

    /** Null for a round before it came into sight. */
    public @Nullable Entity<?> after(long round, RoundSchedule schedule) {
        Map.Entry<Long, State> known = states.floorEntry(round);
        if (known == null) {
            return null;
        }
        Entity<?> entity = known.getValue().entity;
        for (long at = known.getKey() + 1; at <= round && rules.hasMotion(entity.state()); at++) {
            entity = rules.calls().moveEntity(entity, schedule.step(at));
            // A client that has slept has many rounds to run, and needs only the last.
            if (round - at < Limits.HISTORY_ROUNDS) {
                states.put(at, new State(entity, false));
            }
        }
        return entity;
    }

    @Nullable
    Entity<?> toldAfter(long round) {
        State state = states.get(round);
        return state != null && state.told ? state.entity : null;
    }

    /** Keeps what it takes to answer for this round and later ones. */
    public void forgetBefore(long round) {
        Long needed = states.floorKey(round);
        if (needed != null) {
            states.headMap(needed).clear();
        }
    }
}
