package dev.ems.platform.work;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Repeats a task that may block, on a thread of its own. A failure is logged, and the next turn tries again. */
public final class PeriodicTask implements AutoCloseable {
    private final Semaphore hurry = new Semaphore(0);
    private final RateLimitedLogger failureLog = new RateLimitedLogger(PeriodicTask.class);
    private final Thread thread;
    private volatile boolean closed;

    public PeriodicTask(String name, Duration pause, Runnable task) {
        thread = new Thread(() -> repeat(pause, task), name);
        thread.setDaemon(true);
    }

    public void start() {
        thread.start();
    }

    /** Cuts the current pause short. Never blocks. */
    public void hurry() {
        hurry.release();
    }

    @Override
    public void close() {
        closed = true;
        hurry();
        Uninterruptibles.joinUninterruptibly(thread, Duration.ofSeconds(1));
        thread.interrupt();
    }

    private void repeat(Duration pause, Runnable task) {
        while (!closed) {
            try {
                task.run();
            } catch (RuntimeException e) {
                failureLog.report(thread.getName() + " failed and will try again", e);
            }
            try {
                if (hurry.tryAcquire(pause.toNanos(), TimeUnit.NANOSECONDS)) {
                    hurry.drainPermits();
                }
            } catch (InterruptedException e) {
                return;
            }
        }
    }
}
