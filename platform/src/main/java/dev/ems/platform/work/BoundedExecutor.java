package dev.ems.platform.work;

import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** A few threads for work that blocks or takes long, behind a bounded queue. */
public final class BoundedExecutor implements AutoCloseable {
    private static final Duration LAST_WORK = Duration.ofSeconds(4);

    private final ThreadPoolExecutor pool;

    public BoundedExecutor(String name, int threads, int queue) {
        pool = new ThreadPoolExecutor(
                threads,
                threads,
                1,
                TimeUnit.MINUTES,
                new ArrayBlockingQueue<>(queue),
                new ThreadFactoryBuilder()
                        .setNameFormat(name + "-%d")
                        .setDaemon(true)
                        .build());
        pool.allowCoreThreadTimeOut(true);
    }

    /** Returns false if the queue is full or closed. The caller counts the drop. */
    public boolean offer(Runnable task) {
        try {
            pool.execute(task);
            return true;
        } catch (RejectedExecutionException full) {
            return false;
        }
    }

    /** Gives queued work a few seconds to finish, then interrupts it. */
    @Override
    public void close() {
        MoreExecutors.shutdownAndAwaitTermination(pool, LAST_WORK);
    }
}
