package dev.ems.client.internal.engine.view;

import com.google.protobuf.ByteString;
import dev.ems.client.EmsException;
import dev.ems.client.LinkStats;
import dev.ems.client.PredictedEvent;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The {@link Session} that a game holds: mailboxes between its threads and the engine's, none of them locked. */
public final class SessionHandle<A extends Record, I extends Record> implements Session<A, I> {

    /** What the game has sent for the next round, and the view that it had last asked for. */
    public record NextInput<I>(
            I input, byte[] secret, @Nullable DrawTime seen) {}

    /**
     * A command that has not completed yet.
     *
     * @param stored whether it completes only once a checkpoint holds it
     * @param awaited false for one that was confirmed before, and that a restart of the world has undone
     */
    public record PendingCommand(ByteString value, boolean stored, CompletableFuture<Void> applied, boolean awaited) {}

    private final ViewBuffer<A> viewBuffer;
    private final SessionCounters counters = new SessionCounters();
    private final Counters<DropReason> drops = counters.drops();
    private final Queue<PendingCommand> newCommands = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<EmsException> ended = new CompletableFuture<>();
    private volatile StatsSnapshot stats = StatsSnapshot.NONE;
    private volatile boolean closing;
    private volatile boolean sendsEachInput;
    private volatile String world = "";

    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final LongSupplier clockUs;
    private final ClientOutput output;
    private final AtomicReference<@Nullable NextInput<I>> nextInput = new AtomicReference<>();
    private final AtomicInteger pendingCommands = new AtomicInteger();
    private final Mailbox<Record> events = new Mailbox<>(() -> drops.count(DropReason.OVERFLOW));
    private final Mailbox<PredictedEvent> predictedEvents = new Mailbox<>(() -> drops.count(DropReason.OVERFLOW));

    public SessionHandle(GameRules<A, I> rules, LongSupplier clockUs, ClientOutput output) {
        this.output = output;

        this.rules = rules;
        // Where the game fails to merge two inputs, the later one takes the earlier one's place.
        this.calls = new GameCalls<>(rules, true, fault -> drops.count(DropReason.SUPERSEDED));
        this.clockUs = clockUs;
        this.viewBuffer = new ViewBuffer<>(rules);
    }

    @Override
    public void send(I input) {
        nextInput(input, new byte[0]);
    }

    @Override
    public void send(I input, Record secret) {
        nextInput(input, rules.records().encode(secret, Limits.SECRET_INPUT_BYTES));
    }

    private void nextInput(I input, byte[] secret) {
        if (closing || ended.isDone()) {
            // A game's loop cannot know when its session ends, so this is no reason to throw.
            drops.count(DropReason.SESSION_OVER);
            return;
        }
        NextInput<I> replaced = nextInput.getAndUpdate(earlier -> {
            I merged = earlier == null ? input : calls.merge(earlier.input, input);
            // Encoded here only so that an input which cannot travel fails in the caller's thread.
            rules.inputs().encode(merged);
            // Where something of the earlier input survives, such as a shot, it was aimed by the earlier view.
            return new NextInput<>(
                    merged,
                    secret.length == 0 && earlier != null ? earlier.secret : secret,
                    earlier == null || merged.equals(input) ? viewBuffer.lastViewed() : earlier.seen);
        });
        if (replaced != null && replaced.secret.length > 0 && secret.length > 0) {
            drops.count(DropReason.SUPERSEDED);
        }
        if (sendsEachInput) {
            output.wake();
        }
    }

    public boolean hasInput() {
        return nextInput.get() != null;
    }

    @Nullable
    public NextInput<I> takeInput() {
        return nextInput.getAndSet(null);
    }

    @Override
    public CompletableFuture<Void> command(Record command) {
        return submit(command, false);
    }

    @Override
    public CompletableFuture<Void> storedCommand(Record command) {
        return submit(command, true);
    }

    private CompletableFuture<Void> submit(Record command, boolean stored) {
        PendingCommand pending = new PendingCommand(
                ByteString.copyFrom(rules.records().encode(command, Limits.COMMAND_BYTES)),
                stored,
                new CompletableFuture<>(),
                true);
        if (closing || ended.isDone()) {
            return CompletableFuture.failedFuture(
                    ended.getNow(new EmsException(Reason.LEFT, "the session was closed before the command was given")));
        }
        if (pendingCommands.incrementAndGet() > Limits.PENDING_COMMANDS) {
            pendingCommands.decrementAndGet();
            throw new IllegalStateException(
                    Limits.PENDING_COMMANDS + " commands are waiting already; wait for one to complete");
        }
        newCommands.add(pending);
        if (ended.isDone()) {
            failNewCommands(ended.join());
        }
        return output.handOut(pending.applied);
    }

    /** How many commands the game is waiting for. */
    public int pendingCommands() {
        return pendingCommands.get();
    }

    /** Completes a command: normally, or with a failure. */
    public void settle(PendingCommand command, @Nullable EmsException failure) {
        pendingCommands.addAndGet(command.awaited ? -1 : 0);
        if (failure == null) {
            command.applied.complete(null);
        } else {
            command.applied.completeExceptionally(failure);
        }
    }

    public void failNewCommands(EmsException reason) {
        for (PendingCommand pending = newCommands.poll(); pending != null; pending = newCommands.poll()) {
            settle(pending, reason);
        }
    }

    public void deliver(Record event) {
        events.add(event);
    }

    public void deliverPredicted(PredictedEvent step) {
        predictedEvents.add(step);
    }

    @Override
    public List<Record> events() {
        return events.takeAll();
    }

    @Override
    public List<PredictedEvent> predictedEvents() {
        return predictedEvents.takeAll();
    }

    @Override
    public View<A> view() {
        return viewBuffer.view(clockUs.getAsLong());
    }

    @Override
    public String world() {
        return world;
    }

    @Override
    public LinkStats stats() {
        return closing || ended.isDone() ? stats.withDrops(drops.snapshot()) : stats;
    }

    @Override
    public CompletableFuture<EmsException> ended() {
        return output.handOut(ended.copy());
    }

    @Override
    public void close() {
        closing = true;
        output.wake();
    }

    public ViewBuffer<A> viewBuffer() {
        return viewBuffer;
    }

    public SessionCounters counters() {
        return counters;
    }

    public boolean isClosing() {
        return closing;
    }

    public boolean hasEnded() {
        return ended.isDone();
    }

    /** Completes on the engine's thread. */
    public CompletableFuture<EmsException> onEnd() {
        return ended.copy();
    }

    public void end(EmsException reason) {
        ended.complete(reason);
        // A command that was given meanwhile has not seen the end.
        failNewCommands(reason);
    }

    /** The oldest command that the engine has not taken yet. */
    public @Nullable PendingCommand takeCommand() {
        return newCommands.poll();
    }

    public void setWorld(String name) {
        world = name;
    }

    public void setStats(StatsSnapshot snapshot) {
        stats = snapshot;
    }

    /** Has each input wake the engine, for a scheme that sends it at once. */
    public void setSendsEachInput(boolean atOnce) {
        sendsEachInput = atOnce;
    }
}
