package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.round.Schedule;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The timeline of an open world: one input for each round. */
final class RoundList<A extends Record, I extends Record> implements Timeline<A, I> {
    private final Rules<A, I> rules;
    private final RoundRing<I> inputs = new RoundRing<>(Limits.HISTORY_ROUNDS);

    private long settledRound;

    private A settled;
    private long newestRound;
    private A newest;

    RoundList(Rules<A, I> rules, long round, A avatar) {
        this.rules = rules;
        this.settledRound = round;
        this.settled = avatar;
        this.newestRound = round;
        this.newest = avatar;
    }

    /** The input already held for a round. */
    @Nullable
    I input(long round) {
        return inputs.get(round);
    }

    void add(long round, I input, Schedule schedule) {
        // An input mostly stays as it was, and the collector then has nothing new to keep.
        I before = inputs.get(round - 1);
        inputs.put(round, before != null && before.equals(input) ? before : input);
        if (round > settledRound) {
            newestRound = Math.max(newestRound, round);
            replay(schedule);
        }
    }

    @Override
    public void correct(long round, A avatar, Schedule schedule) {
        settledRound = round;
        settled = avatar;
        newestRound = Math.max(newestRound, round);
        replay(schedule);
    }

    private void replay(Schedule schedule) {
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
