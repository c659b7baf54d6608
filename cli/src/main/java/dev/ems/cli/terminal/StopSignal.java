package dev.ems.cli.terminal;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Turns Ctrl-C and SIGTERM into a request that a command can wait for. The JVM then stays up until this is closed, so
 * open it first in a try-with-resources, and everything opened after it closes in order.
 */
public final class StopSignal implements AutoCloseable {
    /** A stop that hangs must not make the process unkillable. */
    private static final Duration LONGEST_STOP = Duration.ofSeconds(60);

    private final CountDownLatch requested = new CountDownLatch(1);
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread hook = new Thread(this::holdExit, "ems-stop");

    private StopSignal() {}

    public static StopSignal install() {
        StopSignal signal = new StopSignal();
        Runtime.getRuntime().addShutdownHook(signal.hook);
        return signal;
    }

    public boolean requested() {
        return requested.getCount() == 0;
    }

    /** Waits for a request, for ever if the limit is null. Returns whether one came. */
    public boolean await(@Nullable Duration limit) throws InterruptedException {
        return requested.await(limit == null ? Long.MAX_VALUE : limit.toNanos(), TimeUnit.NANOSECONDS);
    }

    @Override
    public void close() {
        closed.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException exiting) {
            // The hook is running, and has just been released.
        }
    }

    private void holdExit() {
        requested.countDown();
        if (!Uninterruptibles.awaitUninterruptibly(closed, LONGEST_STOP)) {
            System.err.println("ems: gave up waiting for a clean stop");
        }
    }
}
