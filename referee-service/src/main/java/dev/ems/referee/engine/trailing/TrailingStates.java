package dev.ems.referee.engine.trailing;

import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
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
    public interface Audience<A extends Record, I extends Record> {
        /** An avatar, after the update with this stamp, that its owner's inputs do not explain. */
        void foretell(Resident<A, I> player, long stamp);
    }

    private record News<A extends Record, I extends Record>(Resident<A, I> player, long stamp) {}

    private final Context<A, I> context;
    private final WorldState<A, I> bucket;
    private final BucketRunner<A, I> runner;
    private final Roster roster;
    private final BatchLog log;
    private final Audience<A, I> audience;
    /** The leading one first. Empty in a world that has buckets alone. */
    private final List<Trail<A, I>> trails = new ArrayList<>();
    /** The avatars that players were told of early, by stamp. The bucket has the last word on each. */
    private final NavigableMap<Long, Set<Integer>> foretold = new TreeMap<>();

    /** Those whom the leading state has news of. Only their newest avatar is worth sending. */
    private final Set<Integer> untold = new TreeSet<>();

    /** The last that was told of each player, for as long as the bucket has not reached it. */
    private final Map<Integer, News<A, I>> standing = new TreeMap<>();

    public TrailingStates(
            Context<A, I> context,
            WorldState<A, I> bucket,
            BucketRunner<A, I> runner,
            Roster roster,
            BatchLog log,
            Audience<A, I> audience) {
        this.context = context;
        this.bucket = bucket;
        this.runner = runner;
        this.roster = roster;
        this.log = log;
        this.audience = audience;
        int ahead = bucket.settings().getTrailingStates() - 1;
        for (long i = 0; i < ahead; i++) {
            trails.add(new Trail<>(bucket.settings().getBucketDelayUs() * i / ahead, bucket));
        }
    }

    /** Runs what is due. Returns whether the leading state has moved. */
    public boolean advance(long worldUs) {
        boolean led = false;
        for (int i = 0; i < trails.size(); i++) {
            Trail<A, I> trail = trails.get(i);
            while (dueUs(trail) <= worldUs) {
                led |= i == 0;
                Set<Long> moved = step(i, false);
                if (i > 0 && !agree(trails.get(i - 1), trail, moved)) {
                    rollBack(i, ahead -> {
                        ahead.reset(trail);
                        ahead.inherit(trail, bucket.round());
                    });
                }
            }
        }
        foretell();
        return led;
    }

    /** The world time at which the next state is due. */
    public long dueUs() {
        long dueUs = Long.MAX_VALUE;
        for (Trail<A, I> trail : trails) {
            dueUs = Math.min(dueUs, dueUs(trail));
        }
        return dueUs;
    }

    private long dueUs(Trail<A, I> trail) {
        long next = trail.state.round() + 1;
        return next - bucket.round() < Trail.ROUNDS ? bucket.schedule().closeUs(next) + trail.delayUs : Long.MAX_VALUE;
    }

    /** Call when the bucket has run a round, before that is published. */
    public void overrule() {
        foretold.getOrDefault(bucket.round(), Set.of()).forEach(bucket::markConflict);
        foretold.headMap(bucket.round(), true).clear();
    }

    /** Call once that round has been published. */
    public void check(Outcome outcome) {
        if (trails.isEmpty()) {
            return;
        }
        Trail<A, I> last = trails.get(trails.size() - 1);
        // Only the bucket seats players and changes the round length.
        boolean reshaped = !outcome.admissions().isEmpty() || !outcome.endings().isEmpty() || outcome.retuned();
        if (reshaped
                || last.state.round() < bucket.round()
                || !bucket.players().stream().allMatch(player -> last.agrees(player, bucket.round()))) {
            rollBack(trails.size(), ahead -> ahead.reset(bucket, Map.of(), bucket.round()));
        } else {
            // The bucket's correction has rewound the clients to before what they were told early.
            standing.values().removeIf(news -> news.stamp <= bucket.round());
            standing.forEach((id, news) -> {
                Resident<A, I> settled = bucket.player(id);
                if (settled != null && settled.conflictRound() == bucket.round()) {
                    audience.foretell(news.player, news.stamp);
                }
            });
        }
        foretell();
    }

    private boolean agree(Trail<A, I> ahead, Trail<A, I> behind, Set<Long> moved) {
        return behind.state.players().stream()
                .allMatch(player ->
                        !moved.contains(player.home()) || ahead.agrees(player, behind.stampOf(player.home())));
    }

    /** Resets the first few states, and runs the rounds that they had run once more. */
    private void rollBack(int count, Consumer<Trail<A, I>> reset) {
        context.count(RefereeMetrics.Activity.ROLLBACKS);
        standing.clear();
        for (int i = 0; i < count; i++) {
            Trail<A, I> trail = trails.get(i);
            long round = trail.state.round();
            reset.accept(trail);
            while (trail.state.round() < round) {
                step(i, true);
            }
        }
    }

    private Set<Long> step(int index, boolean again) {
        Trail<A, I> trail = trails.get(index);
        Set<Long> moved = trail.step(runner, roster, log);
        long moves = 0;
        for (Resident<A, I> player : trail.state.players()) {
            moves += moved.contains(player.home()) ? 1 : 0;
            // A conflict that only a state behind has found comes into the leading one with a rollback.
            if (index == 0 && player.conflictRound() > (again ? bucket.round() : trail.state.round() - 1)) {
                untold.add(player.id());
            }
        }
        context.metrics().activity().add(RefereeMetrics.Activity.MOVES, moves);
        return moved;
    }

    private void foretell() {
        for (int id : untold) {
            Resident<A, I> player = trails.get(0).state.player(id);
            long stamp = player == null ? 0 : trails.get(0).stampOf(player.home());
            if (player != null && stamp > bucket.round()) {
                foretold.computeIfAbsent(stamp, unused -> new TreeSet<>()).add(id);
                standing.put(id, new News<>(player.copy(), stamp));
                audience.foretell(player, stamp);
            }
        }
        untold.clear();
    }
}
