package dev.ems.referee.store;

import dev.ems.platform.work.BoundedExecutor;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.referee.running.UnsentKind;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs blocking calls in order on one thread. Engines repeat their calls while the database is down, so a call replaces a
 * waiting one with the same key, and takes its place in the queue. Checkpoints that wait next to each other go together.
 */
final class StoreQueue implements AutoCloseable {
    static final int LIMIT = 8192;
    private static final int CHECKPOINTS_AT_ONCE = 256;

    /** Each is a {@link Runnable} or a {@link CheckpointWrite}. */
    private final Map<Object, Object> waiting = new LinkedHashMap<>();

    private final BoundedExecutor thread = new BoundedExecutor("ems-stores", 1, 2);
    private final RateLimitedLogger failureLog = new RateLimitedLogger(StoreQueue.class);
    private final Counters<UnsentKind> unsent;
    private final BiConsumer<List<CheckpointWrite>, Consumer<Runnable>> checkpoints;
    private boolean working;

    StoreQueue(Counters<UnsentKind> unsent, BiConsumer<List<CheckpointWrite>, Consumer<Runnable>> checkpoints) {
        this.unsent = unsent;
        this.checkpoints = checkpoints;
    }

    synchronized void submit(Object key, Runnable call) {
        put(key, call);
        flush();
    }

    /** It waits for the next {@link #flush}, so that other worlds' can join it. */
    synchronized void submitCheckpoint(Object key, CheckpointWrite write) {
        put(key, write);
    }

    synchronized void flush() {
        if (!working && !waiting.isEmpty()) {
            working = thread.offer(this::work);
        }
    }

    /** Gives waiting calls a few seconds to land. */
    @Override
    public void close() {
        flush();
        thread.close();
    }

    private void put(Object key, Object call) {
        if (waiting.size() < LIMIT || waiting.containsKey(key)) {
            waiting.put(key, call);
        } else {
            unsent.count(UnsentKind.STORE_CALL);
        }
    }

    private void work() {
        try {
            for (Runnable call = take(); call != null && !Thread.currentThread().isInterrupted(); call = take()) {
                run(call);
            }
        } catch (Error e) {
            synchronized (this) {
                working = false;
            }
            throw e;
        }
    }

    private synchronized @Nullable Runnable take() {
        List<CheckpointWrite> writes = new ArrayList<>();
        for (Iterator<Object> calls = waiting.values().iterator();
                calls.hasNext() && writes.size() < CHECKPOINTS_AT_ONCE; ) {
            Object call = calls.next();
            if (call instanceof CheckpointWrite write) {
                calls.remove();
                writes.add(write);
            } else if (writes.isEmpty()) {
                calls.remove();
                return (Runnable) call;
            } else {
                break;
            }
        }
        working = !writes.isEmpty();
        return working ? () -> checkpoints.accept(writes, this::run) : null;
    }

    private void run(Runnable call) {
        try {
            call.run();
        } catch (RuntimeException e) {
            unsent.count(UnsentKind.STORE_CALL);
            failureLog.report("an epoch or a checkpoint could not be read or written", e);
        }
    }
}
