package dev.ems.client.internal.engine.prediction;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The timeline of an open world: one input for each round. */
public final class RoundTimeline<A extends Record, I extends Record> implements AvatarTimeline<A, I> {
    private final GameRules<A, I> rules;
    private final RoundRing<I> inputs = new RoundRing<>(Limits.HISTORY_ROUNDS);

    private long settledRound;

    private A settled;
    private long newestRound;
    private A newest;

    public RoundTimeline(GameRules<A, I> rules, long round, A avatar) {
        this.rules = rules;
        this.settledRound = round;
        this.settled = avatar;
        this.newestRound = round;
        this.newest = avatar;
    }

    /** The input already held for a round. */
    @Nullable
    public I input(long round) {
        return inputs.get(round);
    }

    public void add(long round, I input, RoundSchedule schedule) {
        // An input mostly stays as it was, and the collector then has nothing new to keep.
        I before = inputs.get(round - 1);
        inputs.put(round, before != null && before.equals(input) ? before : input);
        if (round > settledRound) {
            newestRound = Math.max(newestRound, round);
            replay(schedule);
        }
    }

    @Override
    public void correct(long round, A avatar, RoundSchedule schedule) {
        settledRound = round;
        settled = avatar;
        newestRound = Math.max(newestRound, round);
        replay(schedule);
    }

    private void replay(RoundSchedule schedule) {
        for (I input = inputs.get(settledRound + 1); input != null; input = inputs.get(settledRound + 1)) {
            settled = rules.advance(settled, input, schedule.step(++settledRound));
        }
        // Past a gap the avatar is a guess, made as the referees would make it.
        newest = settled;
        I last = Objects.requireNonNullElse(
                inputs.get(settledRound), rules.spec().idle());
        int missed = 0;
        for (long round = Math.max(settledRound, newestRound - inputs.size()) + 1; round <= newestRound; round++) {
            I input = inputs.get(round);
            missed = input == null ? missed + 1 : 0;
            last = input == null ? rules.calls().deadReckon(last, missed) : input;
            newest = rules.advance(newest, last, schedule.step(round));
        }
    }

    @Override
    public A avatar() {
        return newest;
    }

    @Override
    public A settled() {
        return settled;
    }

    @Override
    public long settledRound() {
        return settledRound;
    }

    @Override
    public long newestRound() {
        return newestRound;
    }
}
