package dev.ems.referee.store;

import static java.util.Objects.requireNonNull;

import dev.ems.platform.work.BoundedExecutor;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.referee.running.UnsentKind;
import java.util.HashMap;
import java.util.Map;

/**
 * Runs blocking calls in order on one thread. Engines repeat their calls while the database is down, so a call
 * replaces a waiting one with the same key, and takes its place in the queue.
 */
final class StoreQueue implements AutoCloseable {
    static final int LIMIT = 1024;

    private final Map<Object, Runnable> waiting = new HashMap<>();
    private final BoundedExecutor thread = new BoundedExecutor("ems-stores", 1, LIMIT);
    private final RateLimitedLogger failureLog = new RateLimitedLogger(StoreQueue.class);
    private final Counters<UnsentKind> unsent;

    StoreQueue(Counters<UnsentKind> unsent) {
        this.unsent = unsent;
    }

    synchronized void submit(Object key, Runnable call) {
        if (waiting.put(key, call) == null && !thread.offer(() -> run(key))) {
            waiting.remove(key);
            unsent.count(UnsentKind.STORE_CALL);
        }
    }

    /** Gives waiting calls a few seconds to land. */
    @Override
    public void close() {
        thread.close();
    }

    private synchronized Runnable take(Object key) {
        return requireNonNull(waiting.remove(key));
    }

    private void run(Object key) {
        try {
            take(key).run();
        } catch (RuntimeException e) {
            unsent.count(UnsentKind.STORE_CALL);
            failureLog.report("an epoch or a checkpoint could not be read or written", e);
        }
    }
}
