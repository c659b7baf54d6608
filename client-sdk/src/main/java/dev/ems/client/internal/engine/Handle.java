package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.client.EmsException;
import dev.ems.client.LinkStats;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.Rules;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The {@link Session} that a game holds: mailboxes between its threads and the engine's, none of them locked. */
final class Handle<A extends Record, I extends Record> implements Session<A, I> {
    private static final int MAX_EVENTS = 4096;

    /** The game's wish for the next round. */
    record Wish<I>(I input, byte[] secret) {}

    /**
     * A command that has not completed yet.
     *
     * @param stored whether it completes only once a checkpoint holds it
     * @param awaited false for one that was confirmed before, and that a restart of the world has undone
     */
    record Pending(ByteString value, boolean stored, CompletableFuture<Void> applied, boolean awaited) {}

    final Scene<A> scene;
    final Counters<Drop> drops = new Counters<>(Drop.class);
    final Queue<Pending> newCommands = new ConcurrentLinkedQueue<>();
    final CompletableFuture<EmsException> ended = new CompletableFuture<>();
    volatile Stats stats = Stats.NONE;
    volatile boolean closing;
    /** Whether each input goes out at once. */
    volatile boolean eager;

    final Runnable wake;
    volatile String world = "";

    // The engine's own counts, which outlast a change of session.
    long directUpdates;
    long relayedUpdates;
    long corrections;

    private final Rules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final LongSupplier clockUs;
    private final ClientOutput output;
    private final AtomicReference<@Nullable Wish<I>> wish = new AtomicReference<>();
    private final AtomicInteger pendingCommands = new AtomicInteger();
    private final Queue<Record> events = new ConcurrentLinkedQueue<>();
    private final AtomicInteger eventCount = new AtomicInteger();

    Handle(Rules<A, I> rules, LongSupplier clockUs, ClientOutput output) {
        this.output = output;
        this.wake = output::wake;
        this.rules = rules;
        // Where the game fails to merge two inputs, the later one takes the earlier one's place.
        this.calls = new GameCalls<>(rules, true, fault -> drops.count(Drop.SUPERSEDED));
        this.clockUs = clockUs;
        this.scene = new Scene<>(rules);
    }

    @Override
    public void send(I input) {
        wish(input, new byte[0]);
    }

    @Override
    public void send(I input, Record secret) {
        wish(input, rules.records().encode(secret, Limits.SECRET_INPUT_BYTES));
    }

    private void wish(I input, byte[] secret) {
        if (closing || ended.isDone()) {
            // A game's loop cannot know when its session ends, so this is no reason to throw.
            drops.count(Drop.SESSION_OVER);
            return;
        }
        Wish<I> replaced = wish.getAndUpdate(earlier -> {
            I merged = earlier == null ? input : calls.merge(earlier.input, input);
            // Encoded here only so that an input which cannot travel fails in the caller's thread.
            rules.inputs().encode(merged);
            return new Wish<>(merged, secret.length == 0 && earlier != null ? earlier.secret : secret);
        });
        if (replaced != null && replaced.secret.length > 0 && secret.length > 0) {
            drops.count(Drop.SUPERSEDED);
        }
        if (eager) {
            wake.run();
        }
    }

    boolean hasWish() {
        return wish.get() != null;
    }

    @Nullable
    Wish<I> takeWish() {
        return wish.getAndSet(null);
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
        Pending pending = new Pending(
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
    int pendingCommands() {
        return pendingCommands.get();
    }

    /** Completes a command: normally, or with a failure. */
    void settle(Pending command, @Nullable EmsException failure) {
        pendingCommands.addAndGet(command.awaited ? -1 : 0);
        if (failure == null) {
            command.applied.complete(null);
        } else {
            command.applied.completeExceptionally(failure);
        }
    }

    void failNewCommands(EmsException reason) {
        for (Pending pending = newCommands.poll(); pending != null; pending = newCommands.poll()) {
            settle(pending, reason);
        }
    }

    void deliver(Record event) {
        events.add(event);
        if (eventCount.incrementAndGet() > MAX_EVENTS && events.poll() != null) {
            eventCount.decrementAndGet();
            drops.count(Drop.OVERFLOW);
        }
    }

    @Override
    public List<Record> events() {
        List<Record> taken = new ArrayList<>(0);
        for (Record event = events.poll(); event != null; event = events.poll()) {
            eventCount.decrementAndGet();
            taken.add(event);
        }
        return taken;
    }

    @Override
    public View<A> view() {
        return scene.view(clockUs.getAsLong());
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
        wake.run();
    }
}
