package dev.ems.referee.engine.trailing;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * One state that does not wait. Each round it runs the next batch that it holds of each member, so another mirror's
 * players lag by that mirror's delay, but make the same moves.
 */
final class SpeculativeState<A extends Record, I extends Record> {
    /** A state runs no further ahead of the bucket than this. */
    static final int ROUNDS = 64;

    final long delayUs;
    WorldState<A, I> state;

    private final Map<Long, Long> lastTaken = new HashMap<>();
    /** Each avatar after the update with a stamp. */
    private RoundRing<Map<Integer, A>> effects = new RoundRing<>(ROUNDS);

    private long baseRound;

    SpeculativeState(long delayUs, WorldState<A, I> bucket) {
        this.delayUs = delayUs;
        this.state = bucket.copy();
        this.baseRound = bucket.round();
    }

    /** Starts again from another state, in which each member's players stand at the stamp given. */
    void reset(WorldState<A, I> source, Map<Long, Long> taken, long base) {
        state = source.copy();
        baseRound = base;
        lastTaken.clear();
        lastTaken.putAll(taken);
        effects = new RoundRing<>(ROUNDS);
    }

    void reset(SpeculativeState<A, I> behind) {
        reset(behind.state, behind.lastTaken, behind.baseRound);
    }

    /** The stamp of the last update that has been run for a member's players. */
    long stampOf(long member) {
        return lastTaken.getOrDefault(member, baseRound);
    }

    /** Runs one round, and returns the members whose players moved. */
    Set<Long> step(BucketRunner<A, I> runner, Membership membership, BatchLog log) {
        List<Batch> arrived = new ArrayList<>();
        Set<Long> moved = new HashSet<>();
        for (Member member : membership.contributors(state.round() + 1)) {
            Batch batch = log.get(member.getId(), Math.max(stampOf(member.getId()) + 1, member.getFirstRound()));
            if (batch != null) {
                arrived.add(batch);
                moved.add(member.getId());
                lastTaken.put(member.getId(), batch.getRound());
            }
        }
        runner.runEarly(state, arrived, moved);
        for (PlayerState<A, I> player : state.players()) {
            if (moved.contains(player.home())) {
                effectsOf(stampOf(player.home())).put(player.id(), player.avatar());
            }
        }
        return moved;
    }

    private Map<Integer, A> effectsOf(long stamp) {
        Map<Integer, A> known = effects.get(stamp);
        if (known == null) {
            known = new HashMap<>();
            effects.put(stamp, known);
        }
        return known;
    }

    /** Whether an update left this avatar here too. One from before the last reset was taken over, and so did. */
    boolean agrees(PlayerState<A, I> player, long stamp) {
        A own = effectsOf(stamp).get(player.id());
        return own == null ? stampOf(player.home()) >= stamp : own.equals(player.avatar());
    }

    /** Takes over what the state behind has found, so that the bucket can still be checked against it. */
    void inherit(SpeculativeState<A, I> behind, long afterRound) {
        for (long stamp = afterRound + 1; stamp <= behind.state.round(); stamp++) {
            effects.put(stamp, new HashMap<>(behind.effectsOf(stamp)));
        }
    }
}
