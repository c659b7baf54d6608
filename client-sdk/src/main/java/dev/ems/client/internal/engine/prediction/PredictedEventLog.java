package dev.ems.client.internal.engine.prediction;

import dev.ems.client.PredictedEvent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** Follows each event of the predicted rules from the guess that showed it to the referees' word on it. */
public final class PredictedEventLog {
    /** A late input moves an event by a round or two, and it is still the same event. */
    private static final int SLACK_ROUNDS = 3;

    /** An event that a run of the rules has sent. */
    public record Guess(long round, Record event) {}

    private record Shown(long id, Guess guess) {}

    private final Consumer<PredictedEvent> game;
    private final LongSupplier ids;
    private final List<Shown> pending = new ArrayList<>();

    public PredictedEventLog(Consumer<PredictedEvent> game, LongSupplier ids) {
        this.game = game;
        this.ids = ids;
    }

    /** Takes all that the rules now give for the rounds after the base. What they gave before, and no longer do, is withdrawn. */
    public void onGuesses(long baseRound, List<Guess> guesses) {
        List<Shown> earlier = new ArrayList<>(pending);
        earlier.removeIf(shown -> shown.guess.round <= baseRound);
        pending.removeIf(shown -> shown.guess.round > baseRound);
        for (Guess guess : guesses) {
            pending.add(new Shown(matchOrShow(earlier, guess), guess));
        }
        earlier.forEach(this::withdraw);
    }

    public void onConfirmed(Guess event) {
        game.accept(new PredictedEvent(matchOrShow(pending, event), event.event, PredictedEvent.Status.CONFIRMED));
    }

    /** Every event up to this round has come. */
    public void onEventsThrough(long round) {
        Predicate<Shown> missed = shown -> shown.guess.round <= round - SLACK_ROUNDS;
        pending.stream().filter(missed).forEach(this::withdraw);
        pending.removeIf(missed);
    }

    /** Takes the nearest equal event out of the list and returns its id, or shows this one as new. */
    private long matchOrShow(List<Shown> candidates, Guess guess) {
        ToLongFunction<Shown> apart = shown -> Math.abs(shown.guess.round - guess.round);
        Shown match = candidates.stream()
                .filter(shown -> apart.applyAsLong(shown) <= SLACK_ROUNDS && shown.guess.event.equals(guess.event))
                .min(Comparator.comparingLong(apart))
                .orElse(null);
        if (match != null) {
            candidates.remove(match);
            return match.id;
        }
        long id = ids.getAsLong();
        game.accept(new PredictedEvent(id, guess.event, PredictedEvent.Status.SHOWN));
        return id;
    }

    private void withdraw(Shown shown) {
        game.accept(new PredictedEvent(shown.id, shown.guess.event, PredictedEvent.Status.WITHDRAWN));
    }
}
