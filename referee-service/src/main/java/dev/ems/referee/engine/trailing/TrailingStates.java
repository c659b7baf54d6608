package dev.ems.referee.engine.trailing;

import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Runs the states ahead of the bucket, and rolls them back when one behind comes out differently. */
public final class TrailingStates<A extends Record, I extends Record> {
    /** Receives what the leading state finds. */
    public interface CorrectionListener<A extends Record, I extends Record> {
        /** An avatar, after the update with this stamp, that its owner's inputs do not explain. */
        void onEarlyCorrection(PlayerState<A, I> player, long stamp);
    }

    private record EarlyCorrection<A extends Record, I extends Record>(PlayerState<A, I> player, long stamp) {}

    private final RefereeMetrics metrics;
    private final WorldState<A, I> bucket;
    private final BucketRunner<A, I> runner;
    private final Membership membership;
    private final BatchLog log;
    private final CorrectionListener<A, I> audience;
    /** The leading one first. Empty in a world that has buckets alone. */
    private final List<SpeculativeState<A, I>> states = new ArrayList<>();
    /** The avatars that players were told of early, by stamp. The bucket has the last word on each. */
    private final NavigableMap<Long, Set<Integer>> correctedEarly = new TreeMap<>();

    /** Those whom the leading state has news of. Only their newest avatar is worth sending. */
    private final Set<Integer> untold = new TreeSet<>();

    /** The last that was told of each player, for as long as the bucket has not reached it. */
    private final Map<Integer, EarlyCorrection<A, I>> standing = new TreeMap<>();

    public TrailingStates(
            RefereeMetrics metrics,
            WorldState<A, I> bucket,
            BucketRunner<A, I> runner,
            Membership membership,
            BatchLog log,
            CorrectionListener<A, I> audience) {
        this.metrics = metrics;
        this.bucket = bucket;
        this.runner = runner;
        this.membership = membership;
        this.log = log;
        this.audience = audience;
        int ahead = bucket.settings().getTrailingStates() - 1;
        for (long i = 0; i < ahead; i++) {
            states.add(new SpeculativeState<>(bucket.settings().getBucketDelayUs() * i / ahead, bucket));
        }
    }

    /** Runs what is due. Returns whether the leading state has moved. */
    public boolean advance(long worldUs) {
        boolean led = false;
        for (int i = 0; i < states.size(); i++) {
            SpeculativeState<A, I> speculative = states.get(i);
            while (dueAtUs(speculative) <= worldUs) {
                led |= i == 0;
                Set<Long> moved = step(i, false);
                if (i > 0 && !agree(states.get(i - 1), speculative, moved)) {
                    rollBack(i, ahead -> {
                        ahead.reset(speculative);
                        ahead.inherit(speculative, bucket.round());
                    });
                }
            }
        }
        sendEarlyCorrections();
        return led;
    }

    /** The world time at which the next state is due. */
    public long dueAtUs() {
        long dueAtUs = Long.MAX_VALUE;
        for (SpeculativeState<A, I> speculative : states) {
            dueAtUs = Math.min(dueAtUs, dueAtUs(speculative));
        }
        return dueAtUs;
    }

    private long dueAtUs(SpeculativeState<A, I> speculative) {
        long next = speculative.state.round() + 1;
        return next - bucket.round() < SpeculativeState.ROUNDS
                ? bucket.schedule().closesAtUs(next) + speculative.delayUs
                : Long.MAX_VALUE;
    }

    /** Call when the bucket has run a round, before that is published. */
    public void markEarlyCorrections() {
        correctedEarly.getOrDefault(bucket.round(), Set.of()).forEach(bucket::markConflict);
        correctedEarly.headMap(bucket.round(), true).clear();
    }

    /** Call once that round has been published. */
    public void check(RoundOutcome outcome) {
        if (states.isEmpty()) {
            return;
        }
        SpeculativeState<A, I> last = states.get(states.size() - 1);
        // Only the bucket seats players and changes the round length.
        boolean reshaped = !outcome.admissions().isEmpty() || !outcome.endings().isEmpty() || outcome.retuned();
        if (reshaped
                || last.state.round() < bucket.round()
                || !bucket.players().stream().allMatch(player -> last.agrees(player, bucket.round()))) {
            rollBack(states.size(), ahead -> ahead.reset(bucket, Map.of(), bucket.round()));
        } else {
            // The bucket's correction has rewound the clients to before what they were told early.
            standing.values().removeIf(news -> news.stamp <= bucket.round());
            standing.forEach((id, news) -> {
                PlayerState<A, I> settled = bucket.player(id);
                if (settled != null && settled.conflictRound() == bucket.round()) {
                    audience.onEarlyCorrection(news.player, news.stamp);
                }
            });
        }
        sendEarlyCorrections();
    }

    private boolean agree(SpeculativeState<A, I> ahead, SpeculativeState<A, I> behind, Set<Long> moved) {
        return behind.state.players().stream()
                .allMatch(player ->
                        !moved.contains(player.home()) || ahead.agrees(player, behind.stampOf(player.home())));
    }

    /** Resets the first few states, and runs the rounds that they had run once more. */
    private void rollBack(int count, Consumer<SpeculativeState<A, I>> reset) {
        metrics.count(RefereeMetrics.Activity.ROLLBACKS);
        standing.clear();
        for (int i = 0; i < count; i++) {
            SpeculativeState<A, I> speculative = states.get(i);
            long round = speculative.state.round();
            reset.accept(speculative);
            while (speculative.state.round() < round) {
                step(i, true);
            }
        }
    }

    private Set<Long> step(int index, boolean again) {
        SpeculativeState<A, I> speculative = states.get(index);
        Set<Long> moved = speculative.step(runner, membership, log);
        long moves = 0;
        for (PlayerState<A, I> player : speculative.state.players()) {
            moves += moved.contains(player.home()) ? 1 : 0;
            // A conflict that only a state behind has found comes into the leading one with a rollback.
            if (index == 0 && player.conflictRound() > (again ? bucket.round() : speculative.state.round() - 1)) {
                untold.add(player.id());
            }
        }
        metrics.activity().add(RefereeMetrics.Activity.MOVES, moves);
        return moved;
    }

    private void sendEarlyCorrections() {
        for (int id : untold) {
            PlayerState<A, I> player = states.get(0).state.player(id);
            long stamp = player == null ? 0 : states.get(0).stampOf(player.home());
            if (player != null && stamp > bucket.round()) {
                correctedEarly.computeIfAbsent(stamp, unused -> new TreeSet<>()).add(id);
                standing.put(id, new EarlyCorrection<>(player.copy(), stamp));
                audience.onEarlyCorrection(player, stamp);
            }
        }
        untold.clear();
    }
}
