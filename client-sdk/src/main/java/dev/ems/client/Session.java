package dev.ems.client;

import dev.ems.game.Game;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One player in one world. Any thread may call it. If its mirror or its network fails, it resumes by itself.
 *
 * @param <A> the game's avatar
 * @param <I> the game's input
 */
public interface Session<A extends Record, I extends Record> extends AutoCloseable {

    /**
     * Sets the input for the next round. Several within one round are folded by {@link Game#merge}, and a round without
     * one takes {@link Game#deadReckon}'s.
     *
     * @throws IllegalArgumentException if it takes over 128 bytes, or holds a null or NaN
     */
    void send(I input);

    /**
     * Sets the input for the next round, with a record that only referees see. Like an input, it may be lost.
     *
     * @throws IllegalArgumentException also if the secret takes over 64 bytes
     */
    void send(I input, Record secret);

    /**
     * Sends a command, which the game gets exactly once and in order.
     *
     * @return completes once every mirror has applied it
     * @throws IllegalArgumentException if it takes over 4,096 bytes, or is not one of the game's records
     * @throws IllegalStateException if 256 commands are waiting already
     */
    CompletableFuture<Void> command(Record command);

    /**
     * Sends a command as {@link #command} does, for a purchase or anything else that must never be undone. It keeps its
     * place among the other commands, and the game sees no difference.
     *
     * @return completes once the database holds a checkpoint with the command's effects, so that it survives the loss of
     *     every mirror. It waits while the database is down. If the session ends first it fails, and
     *     {@link EmsException#isOutcomeUnknown} says whether it may have taken effect
     */
    default CompletableFuture<Void> storedCommand(Record command) {
        return CompletableFuture.failedFuture(
                new EmsException(Reason.INVALID_REQUEST, getClass().getName() + " does not store commands"));
    }

    /** The world's name. */
    String world();

    /** What to draw now. */
    View<A> view();

    /** The game's events since the last call, oldest first. Of events that nobody collects, the last 4,096 are kept. */
    List<Record> events();

    /**
     * What has become of the events of the game's predicted rules since the last call, oldest first. The last 4,096 steps are
     * kept. The confirmed ones also come from {@link #events}.
     */
    default List<PredictedEvent> predictedEvents() {
        return List.of();
    }

    /** Refreshed a few times a second. */
    LinkStats stats();

    /** Completes with the reason when the session ends, which is {@link Reason#LEFT} after {@link #close}. */
    CompletableFuture<EmsException> ended();

    /**
     * Starts to leave the world. The input and the commands that are on their way are applied first, and the avatar is
     * saved. A later command fails with {@link Reason#LEFT}, and a later input counts as {@code session_over} in {@link
     * LinkStats#drops}.
     */
    @Override
    void close();
}
