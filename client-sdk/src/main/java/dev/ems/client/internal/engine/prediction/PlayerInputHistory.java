package dev.ems.client.internal.engine.prediction;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.round.RoundRing;
import org.jspecify.annotations.Nullable;

/** One player's recent inputs: those that it signed, those that stand while it is silent, and guesses for the rest. */
final class PlayerInputHistory<I extends Record> {
    /** Further back than this, an input says nothing about a later round. */
    private static final int GUESS_ROUNDS = 32;

    private final GameRules<?, I> rules;
    private final RoundRing<I> signed = new RoundRing<>(Limits.HISTORY_ROUNDS);
    private final RoundRing<I> assumed;
    private long newestSigned = -1;
    private long newestAssumed = -1;
    /** The newest round for which the player or the referees have said whether an input is held. */
    private long statedRound = -1;

    /** The referees have spoken for the rounds up to this one, and the player's own word on them no longer counts. */
    private long toldRound = -1;

    private @Nullable I held;

    PlayerInputHistory(GameRules<?, I> rules) {
        this.rules = rules;
        this.assumed = new RoundRing<>(rules.has(Ability.IDLE_SILENCE) ? Limits.HISTORY_ROUNDS : 1);
    }

    @Nullable
    I signed(long round) {
        return signed.get(round);
    }

    /** Signed, or held. */
    @Nullable
    I known(long round) {
        I input = signed.get(round);
        return input != null ? input : assumed.get(round);
    }

    long newestSigned() {
        return newestSigned;
    }

    long newest() {
        return Math.max(newestSigned, newestAssumed);
    }

    boolean isHolding() {
        return held != null;
    }

    void add(long round, I input) {
        // An input mostly stays as it was, and the collector then has nothing new to keep.
        I before = signed.get(round - 1);
        signed.put(round, before != null && before.equals(input) ? before : input);
        newestSigned = Math.max(newestSigned, round);
    }

    /** The player's word on what stands after a round. Returns whether that takes back what was assumed. */
    boolean claim(long round, @Nullable I input) {
        return round > toldRound && state(round, input);
    }

    /** The referees' word on the same. It also holds for the rounds that were assumed since, up to the next signed one. */
    boolean tell(long round, @Nullable I input) {
        toldRound = round;
        boolean wrong = false;
        for (long at = round + 1; at <= newestAssumed && signed.get(at) == null && round < statedRound; at++) {
            I was = assumed.get(at);
            wrong |= was != null && !was.equals(input) && assumed.take(at) != null;
        }
        return state(round, input) || wrong;
    }

    private boolean state(long round, @Nullable I input) {
        if (round < statedRound) {
            return false;
        }
        boolean same = held != null && held.equals(input);
        statedRound = round;
        held = input;
        return !same && forgetAssumedAfter(round);
    }

    boolean forgetAssumedAfter(long round) {
        boolean any = newestAssumed > round;
        for (long at = Math.max(round + 1, newestAssumed - assumed.size()); at <= newestAssumed; at++) {
            assumed.take(at);
        }
        newestAssumed = Math.min(newestAssumed, round);
        return any;
    }

    /** Lets the held input stand up to a round. Returns whether that is news. */
    boolean extendHold(long round) {
        long first = Math.max(Math.max(statedRound, newestAssumed) + 1, round - assumed.size() + 1);
        if (held == null || first > round) {
            return false;
        }
        for (long at = first; at <= round; at++) {
            assumed.put(at, held);
        }
        newestAssumed = round;
        return true;
    }

    /** The input for any round. One that is not known is dead-reckoned, as the referees would do it. */
    I guess(long round) {
        I input = known(round);
        if (input != null) {
            return input;
        }
        if (held != null && round > statedRound) {
            return held;
        }
        long last = round;
        while (input == null && round - last < GUESS_ROUNDS) {
            input = known(--last);
        }
        if (input == null) {
            return rules.spec().idle();
        }
        for (int missed = 1; missed <= round - last; missed++) {
            input = rules.calls().deadReckon(input, missed);
        }
        return input;
    }
}
