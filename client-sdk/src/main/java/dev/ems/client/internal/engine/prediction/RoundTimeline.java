package dev.ems.client.internal.engine.prediction;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The timeline of an open world: one input for each round. */
public final class RoundTimeline<A extends Record, I extends Record> implements AvatarTimeline<A, I> {
    public static final long UNCHANGED = Long.MAX_VALUE;

    /** An avatar is guessed this far past its newest input, and then stands. */
    private static final int GUESSED_ROUNDS = 16;

    private final GameRules<A, I> rules;
    private final PlayerInputHistory<I> inputs;
    /** The avatar after each recent round, and as the referees told it. A game that needs no past keeps one of each. */
    private final RoundRing<A> states;

    private final RoundRing<A> told;
    private long toldRound;
    private long settledRound;
    private A settled;
    private long newestRound;
    private A newest;
    private long changedFrom;
    private boolean surprised = true;

    public RoundTimeline(GameRules<A, I> rules, long round, A avatar) {
        int kept = rules.has(Ability.SMOOTHING) || rules.has(Ability.IDLE_SILENCE) ? Limits.HISTORY_ROUNDS : 1;
        this.rules = rules;
        this.inputs = new PlayerInputHistory<>(rules);
        this.states = new RoundRing<>(kept);
        this.told = new RoundRing<>(kept);
        this.toldRound = round;
        this.changedFrom = round;
        this.settledRound = round;
        this.settled = avatar;
        this.newestRound = round;
        this.newest = avatar;
        states.put(round, avatar);
        told.put(round, avatar);
    }

    /** The signed input already held for a round. */
    @Nullable
    public I input(long round) {
        return inputs.signed(round);
    }

    public void add(long round, I input, RoundSchedule schedule) {
        add(round, input, false, schedule);
    }

    /** {@code holds} is whether the input also stands for the rounds up to the player's next one. */
    public void add(long round, I input, boolean holds, RoundSchedule schedule) {
        inputs.extendHold(round - 1);
        surprised = surprised || (rules.has(Ability.SMOOTHING) && !input.equals(inputs.guess(round)));
        I assumed = inputs.known(round);
        if (assumed != null && !assumed.equals(input)) {
            inputs.forgetAssumedAfter(round - 1);
            rewindTo(round - 1);
        }
        inputs.add(round, input);
        if (inputs.claim(round, holds ? input : null)) {
            rewindTo(round);
        }
        changedFrom = Math.min(changedFrom, round);
        replay(schedule);
    }

    /** The referees' word on which input, if any, stands after a round. */
    public void setHeld(long round, @Nullable I input, RoundSchedule schedule) {
        if (inputs.tell(round, input)) {
            rewindTo(round);
            replay(schedule);
        }
    }

    public boolean isHolding() {
        return inputs.isHolding();
    }

    /** Runs the held input up to a round. Returns whether the avatar has come further. */
    public boolean extendHold(long round, RoundSchedule schedule) {
        if (!inputs.extendHold(round)) {
            return false;
        }
        replay(schedule);
        return true;
    }

    private void rewindTo(long round) {
        long base = Math.max(round, toldRound);
        A avatar = states.get(base);
        if (settledRound > base && avatar != null) {
            settledRound = base;
            settled = avatar;
        }
        newestRound = Math.max(settledRound, inputs.newest());
        changedFrom = Math.min(changedFrom, round + 1);
    }

    @Override
    public void correct(long round, A avatar, RoundSchedule schedule) {
        // What was told of later rounds came from a state that has been rolled back.
        for (long at = Math.min(toldRound, round + told.size()); at > round; at--) {
            told.take(at);
        }
        toldRound = round;
        settledRound = round;
        settled = avatar;
        states.put(round, avatar);
        told.put(round, avatar);
        newestRound = Math.max(newestRound, round);
        changedFrom = Math.min(changedFrom, round);
        surprised = true;
        replay(schedule);
    }

    private void replay(RoundSchedule schedule) {
        newestRound = Math.max(newestRound, inputs.newest());
        for (I input = inputs.known(settledRound + 1); input != null; input = inputs.known(settledRound + 1)) {
            settled = rules.advance(settled, input, schedule.step(++settledRound));
            states.put(settledRound, settled);
        }
        // Past a gap the avatar is a guess, made as the referees would make it.
        newest = settled;
        I last = Objects.requireNonNullElse(
                inputs.known(settledRound), rules.spec().idle());
        int missed = 0;
        for (long round = Math.max(settledRound, newestRound - Limits.HISTORY_ROUNDS) + 1;
                round <= newestRound;
                round++) {
            I input = inputs.known(round);
            missed = input == null ? missed + 1 : 0;
            last = input == null ? rules.calls().deadReckon(last, missed) : input;
            newest = rules.advance(newest, last, schedule.step(round));
            states.put(round, newest);
        }
    }

    /** The avatar after a recent or a coming round. Null for one that this client did not follow. */
    public @Nullable A avatarAfter(long round, RoundSchedule schedule) {
        if (round < newestRound) {
            return states.get(round);
        }
        A avatar = newest;
        for (long at = newestRound + 1; at <= Math.min(round, newestRound + GUESSED_ROUNDS); at++) {
            avatar = rules.advance(avatar, inputs.guess(at), schedule.step(at));
        }
        return avatar;
    }

    @Nullable
    A toldAfter(long round) {
        return told.get(round);
    }

    I guessInput(long round) {
        return inputs.guess(round);
    }

    public long newestSignedRound() {
        return inputs.newestSigned();
    }

    /** The first round that has changed since the last call, or {@link #UNCHANGED}. */
    public long takeChangedFrom() {
        long round = changedFrom;
        changedFrom = UNCHANGED;
        return round;
    }

    /** Whether anything has come since the last call that a guess would not have given. */
    public boolean takeSurprise() {
        boolean was = surprised;
        surprised = false;
        return was;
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
