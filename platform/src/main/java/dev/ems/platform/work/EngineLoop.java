package dev.ems.platform.work;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;

/** The one thread that owns an engine. It runs a burst of inputs, ticks, and sleeps until input or the deadline. */
public final class EngineLoop implements AutoCloseable {
    /** Over a second of a busy world's input. An engine that far behind gains nothing from more. */
    static final int INBOX = 16_384;
    /** Keeps a flood of input from putting off a deadline. */
    private static final int BURST = 64;

    private static final long LONGEST_SLEEP_US = 1_000_000;
    private static final long PAUSE_AFTER_BUG_US = 10_000;
    private static final long ORIGIN_NS = System.nanoTime();

    private final BlockingQueue<LongConsumer> inbox = new ArrayBlockingQueue<>(INBOX);
    private final RateLimitedLogger failureLog = new RateLimitedLogger(EngineLoop.class);
    private final Counters<DropReason> drops;
    private final LongUnaryOperator tick;
    private final Thread thread;
    private final AtomicLong turns = new AtomicLong();
    private long workUs;
    private volatile boolean closed;

    /** {@code tick} takes the time and returns the next deadline. */
    public EngineLoop(String name, Counters<DropReason> drops, LongUnaryOperator tick) {
        this.drops = drops;
        this.tick = tick;
        this.thread = new Thread(this::run, name);
        thread.setDaemon(true);
    }

    /** The monotonic clock that engines run on. */
    public static long nowUs() {
        return (System.nanoTime() - ORIGIN_NS) / 1000;
    }

    public void start() {
        thread.start();
    }

    /** Queues an input, which is handed the time when it runs. If the inbox is full, counts a drop instead. */
    public boolean offer(LongConsumer input) {
        return counted(inbox.offer(input));
    }

    /** Like {@link #offer}, but leaves half of the inbox free, so that players cannot crowd out other services. */
    public boolean offerIfRoomy(LongConsumer input) {
        return counted(inbox.size() < INBOX / 2 && inbox.offer(input));
    }

    /** Rises at least once a second, unless the engine is stuck. */
    public long turns() {
        return turns.get();
    }

    /** Shows from within a long tick that the engine is not stuck. */
    public void countTurn() {
        turns.incrementAndGet();
    }

    /** Asks what the thread is running to stop. The loop goes on. */
    public void interrupt() {
        thread.interrupt();
    }

    public boolean isAlive() {
        return thread.isAlive();
    }

    /** How long the thread has worked. Only that thread may ask. */
    public long workUs() {
        return workUs;
    }

    /** Where the thread is now. */
    public StackTraceElement[] stackTrace() {
        return thread.getStackTrace();
    }

    @Override
    public void close() {
        closed = true;
        thread.interrupt();
        Uninterruptibles.joinUninterruptibly(thread, Duration.ofSeconds(1));
    }

    private boolean counted(boolean queued) {
        if (!queued) {
            drops.count(DropReason.OVERFLOW);
        }
        return queued;
    }

    private void run() {
        long deadlineUs = 0;
        while (!closed) {
            turns.incrementAndGet();
            try {
                long sleepUs = Math.min(deadlineUs - nowUs(), LONGEST_SLEEP_US);
                LongConsumer input = inbox.poll(sleepUs, TimeUnit.MICROSECONDS);
                long wokeUs = nowUs();
                for (int taken = 1; input != null; taken++) {
                    input.accept(nowUs());
                    input = taken < BURST ? inbox.poll() : null;
                }
                deadlineUs = tick.applyAsLong(nowUs());
                workUs += nowUs() - wokeUs;
            } catch (InterruptedException e) {
                // It was meant for a game that has returned meanwhile, or the loop has been closed.
                deadlineUs = 0;
            } catch (RuntimeException e) {
                failureLog.reportBug("the engine on " + thread.getName() + " threw", e);
                deadlineUs = nowUs() + PAUSE_AFTER_BUG_US;
            }
        }
    }
}
