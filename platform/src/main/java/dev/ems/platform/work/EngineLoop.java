package dev.ems.platform.work;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.round.Deadlines;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.slf4j.LoggerFactory;

/** One engine's inbox and timer. Its {@link LoopScheduler} gives it turns, one at a time: it runs the waiting inputs, and ticks. */
public final class EngineLoop implements AutoCloseable {
    /** Over a second of a busy world's input. An engine that far behind gains nothing from more. */
    static final int INBOX = 16_384;
    /** Keeps a flood of input from putting off a deadline. */
    private static final int BURST = 256;
    /** So many inputs that could wait are worth a turn, so that they do not delay the one at the deadline. */
    private static final int WORTH_A_TURN = 64;

    private static final long LONGEST_SLEEP_US = 10_000_000;
    private static final long PAUSE_AFTER_BUG_US = 10_000;
    /** The clock agrees with the time of day in its last ten seconds, so that services share the instants of periodic work. */
    private static final long ORIGIN_NS = System.nanoTime() - System.currentTimeMillis() % 10_000 * 1_000_000;

    private static final RateLimitedLogger FAILURE_LOG = new RateLimitedLogger(EngineLoop.class);

    private final Queue<LongConsumer> inbox = new ConcurrentLinkedQueue<>();
    private final AtomicInteger waiting = new AtomicInteger();
    private final AtomicLong turns = new AtomicLong();
    private final String name;
    private final Counters<DropReason> drops;
    private final LongUnaryOperator tick;
    private final LoopScheduler.Slot slot;
    private long workUs;
    private volatile boolean broken;

    /** {@code tick} takes the time and returns the next deadline. */
    public EngineLoop(String name, LoopScheduler scheduler, Counters<DropReason> drops, LongUnaryOperator tick) {
        this.name = name;
        this.drops = drops;
        this.tick = tick;
        this.slot = scheduler.add(this::turn);
    }

    /** The monotonic clock that engines run on. */
    public static long nowUs() {
        return (System.nanoTime() - ORIGIN_NS) / 1000;
    }

    public void start() {
        slot.start();
    }

    /** Queues an input, which is handed the time when it runs. If the inbox is full, counts a drop instead. */
    public boolean offer(LongConsumer input) {
        return queue(input, INBOX, 1);
    }

    /** Like {@link #offer}, but leaves half of the inbox free, so that players cannot crowd out other services. */
    public boolean offerIfRoomy(LongConsumer input) {
        return queue(input, INBOX / 2, 1);
    }

    /** Like {@link #offerIfRoomy}, for an input that can wait for the next deadline. */
    public boolean offerForNextTurn(LongConsumer input) {
        return queue(input, INBOX / 2, WORTH_A_TURN);
    }

    private boolean queue(LongConsumer input, int limit, int wakeAt) {
        int count = waiting.incrementAndGet();
        if (count > limit) {
            waiting.decrementAndGet();
            drops.count(DropReason.OVERFLOW);
            return false;
        }
        inbox.add(input);
        if (count >= wakeAt) {
            slot.wake();
        }
        return true;
    }

    /** Rises with each turn. */
    public long turns() {
        return turns.get();
    }

    /** Shows from within a long tick that the engine is not stuck. */
    public void countTurn() {
        turns.incrementAndGet();
    }

    /** Asks the turn that is running to stop. The loop goes on. */
    public void interrupt() {
        slot.interrupt();
    }

    public boolean isInTurn() {
        return slot.thread() != null;
    }

    /** Whether an error has ended it for good. */
    public boolean isBroken() {
        return broken;
    }

    /** Whether its turns take so long that what it sends should not wait for their end. */
    public boolean isSlow() {
        return slot.isSlow();
    }

    /** How long its turns have taken. Only a turn may ask. */
    public long workUs() {
        return workUs;
    }

    /** Where the turn that is running is now. */
    public StackTraceElement[] stackTrace() {
        Thread thread = slot.thread();
        return thread == null ? new StackTraceElement[0] : thread.getStackTrace();
    }

    /** Waits a second at most for a turn that is running. */
    @Override
    public void close() {
        slot.close();
    }

    private long turn(long startedAtUs) {
        turns.incrementAndGet();
        try {
            if (broken) {
                return Long.MAX_VALUE;
            }
            boolean cutShort = waiting.get() > BURST;
            for (int left = Math.min(BURST, waiting.get()); left > 0; left--) {
                LongConsumer input = inbox.poll();
                if (input != null) {
                    waiting.decrementAndGet();
                    input.accept(nowUs());
                }
            }
            long deadlineUs = tick.applyAsLong(nowUs());
            long endedAtUs = nowUs();
            workUs += endedAtUs - startedAtUs;
            return cutShort ? endedAtUs : Math.min(deadlineUs, Deadlines.next(endedAtUs, LONGEST_SLEEP_US));
        } catch (RuntimeException e) {
            FAILURE_LOG.reportBug("the engine of " + name + " threw", e);
            return nowUs() + PAUSE_AFTER_BUG_US;
        } catch (Error e) {
            broken = true;
            LoggerFactory.getLogger(EngineLoop.class).error("the engine of {} has ended", name, e);
            return Long.MAX_VALUE;
        }
    }
}
