package dev.ems.platform.work;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.ems.protocol.internal.round.Deadlines;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Runs many engines on few threads.
 *
 * <p>A small world's round is cheaper than waking a thread for it. So one thread runs all that is due, and then sends what
 * they have said in one go. It calls in more, up to one for each core, only when enough work waits. No engine belongs to a
 * thread, and a thread whose turn is slow or stuck does not count, so another takes over the rest.
 */
public final class LoopScheduler implements AutoCloseable {
    /** This much waiting work is worth another thread. */
    private static final long WORTH_A_THREAD_US = 10_000;
    /** A turn that takes this long holds others up. */
    private static final long SLOW_US = 10_000;
    /** How long a turn that turns out slow can hold the others up, beyond that. */
    private static final long CHECK_EVERY_US = 20_000;
    /** What has been said waits no longer than this for the turns after it. */
    private static final long FLUSH_EVERY_US = 10_000;

    private static final long SPARE_THREAD_US = 60_000_000;

    private enum State {
        NEW,
        SLEEPING,
        READY,
        RUNNING,
        CLOSED
    }

    /** One engine's place. The lock guards all but its volatile fields. */
    final class Slot {
        private final long number = ++slots;
        private final LongUnaryOperator turn;
        private volatile State state = State.NEW;
        private volatile @Nullable Thread thread;
        /** What its turns have lately taken. */
        private volatile long costUs;

        /** One bit for each of the last four turns, set if it took a millisecond. */
        private int longTurns;

        private boolean woken;
        private long deadlineUs;
        private long startedAtUs;

        private Slot(LongUnaryOperator turn) {
            this.turn = turn;
        }

        void start() {
            locked(() -> {
                if (state == State.NEW) {
                    makeReady(this);
                    callThreads();
                }
            });
        }

        void wake() {
            if (state != State.READY) {
                locked(() -> {
                    woken = state == State.RUNNING;
                    if (state == State.SLEEPING) {
                        sleeping.remove(this);
                        makeReady(this);
                        callThreads();
                    }
                });
            }
        }

        void interrupt() {
            locked(() -> Optional.ofNullable(thread).ifPresent(Thread::interrupt));
        }

        @Nullable
        Thread thread() {
            return thread;
        }

        boolean isSlow() {
            return costUs >= SLOW_US;
        }

        void close() {
            locked(() -> {
                if (ready.remove(this)) {
                    readyCostUs -= costUs;
                }
                sleeping.remove(this);
                state = State.CLOSED;
                interrupt();
            });
            for (int waitedMs = 0; thread != null && waitedMs < 1000; waitedMs++) {
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1));
            }
        }
    }

    private final ReentrantLock lock = new ReentrantLock();
    /** One idle thread waits here, for the next deadline. */
    private final Condition timer = lock.newCondition();

    private final Condition spares = lock.newCondition();
    private final ArrayDeque<Slot> ready = new ArrayDeque<>();
    private final TreeSet<Slot> sleeping = new TreeSet<>((one, other) -> one.deadlineUs != other.deadlineUs
            ? Long.compare(one.deadlineUs, other.deadlineUs)
            : Long.compare(one.number, other.number));
    private final List<Slot> running = new ArrayList<>();
    private final List<Runnable> flushes = new CopyOnWriteArrayList<>();
    private final RateLimitedLogger failureLog = new RateLimitedLogger(LoopScheduler.class);
    private final String name;
    private final int cores;
    private final PeriodicTask checking;
    private long slots;
    private long readyCostUs;
    /** When the thread that waits for the timer will wake. {@code Long.MIN_VALUE} while none waits. */
    private long timerUs = Long.MIN_VALUE;
    /** Threads that are not waiting, and those that have been called. */
    private int awake;
    /** A thread that has been called from the timer holds it until it wakes. */
    private boolean timerTaken;

    private int spareThreads;
    private int calls;
    private long unflushedSinceUs = Long.MAX_VALUE;
    private final LongAdder busyUs = new LongAdder();
    private boolean closed;

    public LoopScheduler(String name, int cores) {
        this.name = name;
        this.cores = cores;
        this.checking = new PeriodicTask(name + "-check", Duration.of(CHECK_EVERY_US, ChronoUnit.MICROS), this::check);
    }

    /** From here on, a turn that hangs holds no other up. With one engine there is no need. */
    public void isolateEngines() {
        checking.start();
    }

    /** Adds what sends the engines' output. It must not block, and several threads may run it at once. */
    public void afterTurns(Runnable flush) {
        flushes.add(flush);
    }

    /** The time that all turns have taken, divided by the cores. */
    public long busyUsPerCore() {
        return busyUs.sum() / cores;
    }

    /** Runs something that offers many engines an input. No turn starts meanwhile, so that one wake-up serves them all. */
    public void together(Runnable offers) {
        locked(offers);
    }

    Slot add(LongUnaryOperator turn) {
        lock.lock();
        try {
            return new Slot(turn);
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void close() {
        checking.close();
        locked(() -> {
            closed = true;
            timer.signalAll();
            spares.signalAll();
        });
        flush();
    }

    private void check() {
        lock.lock();
        try {
            if (running.isEmpty()) {
                return;
            }
            makeDueReady(EngineLoop.nowUs());
            callThreads();
        } finally {
            lock.unlock();
        }
        flush();
    }

    private void makeReady(Slot slot) {
        slot.state = State.READY;
        ready.addLast(slot);
        readyCostUs += slot.costUs;
    }

    private void makeDueReady(long nowUs) {
        while (!sleeping.isEmpty() && sleeping.first().deadlineUs <= nowUs) {
            makeReady(requireNonNull(sleeping.pollFirst()));
        }
    }

    /** Sees to it that a thread which is not held up watches the timer, and that there are enough for the work that waits. */
    private void callThreads() {
        int free = awake;
        long nowUs = EngineLoop.nowUs();
        for (Slot slot : running) {
            free -= slot.costUs >= SLOW_US || nowUs - slot.startedAtUs >= SLOW_US ? 1 : 0;
        }
        boolean hasTimer = timerUs != Long.MIN_VALUE;
        long wanted = ready.isEmpty() ? hasTimer ? 0 : 1 : Math.min(cores, 1 + readyCostUs / WORTH_A_THREAD_US);
        if (free >= wanted || closed) {
            return;
        }
        awake++;
        if (hasTimer) {
            timerUs = Long.MIN_VALUE;
            timer.signal();
        } else if (spareThreads > calls) {
            calls++;
            spares.signal();
        } else {
            Thread thread = new Thread(this::work, name);
            thread.setDaemon(true);
            thread.start();
        }
    }

    private void work() {
        lock.lock();
        try {
            for (boolean needed = true; needed && !closed; ) {
                long nowUs = EngineLoop.nowUs();
                makeDueReady(nowUs);
                Slot next = ready.peekFirst();
                if (unflushedSinceUs != Long.MAX_VALUE
                        && (next == null || next.isSlow() || nowUs - unflushedSinceUs >= FLUSH_EVERY_US)) {
                    unflushedSinceUs = Long.MAX_VALUE;
                    lock.unlock();
                    try {
                        flush();
                    } finally {
                        lock.lock();
                    }
                } else if (next != null) {
                    run(ready.removeFirst(), nowUs);
                } else if (timerUs == Long.MIN_VALUE && !timerTaken) {
                    awaitTimer(nowUs);
                } else {
                    needed = awaitCall();
                }
            }
        } finally {
            lock.unlock();
        }
    }

    private void run(Slot slot, long nowUs) {
        readyCostUs -= slot.costUs;
        slot.state = State.RUNNING;
        slot.woken = false;
        slot.thread = Thread.currentThread();
        slot.startedAtUs = nowUs;
        running.add(slot);
        callThreads();
        long deadlineUs;
        lock.unlock();
        try {
            deadlineUs = slot.turn.applyAsLong(nowUs);
        } finally {
            lock.lock();
        }
        // An interrupt that came too late for its turn must not hit the next one.
        slot.thread = null;
        Thread.interrupted();
        running.remove(slot);
        long endedAtUs = EngineLoop.nowUs();
        busyUs.add(endedAtUs - nowUs);
        // One long turn says nothing of the engine, since the whole process may have paused.
        slot.costUs = Math.max(
                slot.costUs * 15 / 16,
                Math.min(endedAtUs - nowUs, slot.longTurns == 0 ? SLOW_US / 100 : Long.MAX_VALUE));
        slot.longTurns = (slot.longTurns << 1 | (endedAtUs - nowUs >= SLOW_US / 10 ? 1 : 0)) & 0xF;
        unflushedSinceUs = Math.min(unflushedSinceUs, endedAtUs);
        if (slot.state == State.CLOSED) {
            return;
        }
        if (slot.woken || deadlineUs <= endedAtUs) {
            makeReady(slot);
            return;
        }
        slot.state = State.SLEEPING;
        slot.deadlineUs =
                deadlineUs == Long.MAX_VALUE ? deadlineUs : Deadlines.next(deadlineUs - 1, Deadlines.TIMER_STEP_US);
        sleeping.add(slot);
        if (slot.deadlineUs < timerUs) {
            awake++;
            timerUs = Long.MIN_VALUE;
            timer.signal();
        }
    }

    private void awaitTimer(long nowUs) {
        timerUs = Math.min(nowUs + SPARE_THREAD_US, sleeping.isEmpty() ? Long.MAX_VALUE : sleeping.first().deadlineUs);
        timerTaken = true;
        awake--;
        await(timer, timerUs - nowUs);
        timerTaken = false;
        // Whoever called this thread has counted it already.
        awake += timerUs == Long.MIN_VALUE ? 0 : 1;
        timerUs = Long.MIN_VALUE;
    }

    /** Returns false if nobody has needed this thread for long. */
    private boolean awaitCall() {
        awake--;
        spareThreads++;
        long untilUs = EngineLoop.nowUs() + SPARE_THREAD_US;
        while (calls == 0 && !closed && EngineLoop.nowUs() < untilUs) {
            await(spares, untilUs - EngineLoop.nowUs());
        }
        spareThreads--;
        boolean called = calls > 0;
        calls -= called ? 1 : 0;
        return called;
    }

    @SuppressWarnings("WaitNotInLoop") // The loops are in the callers.
    private static void await(Condition condition, long timeoutUs) {
        try {
            condition.await(timeoutUs, TimeUnit.MICROSECONDS);
        } catch (InterruptedException e) {
            // A game has interrupted its own thread, which has since moved on. Every caller looks again.
        }
    }

    private void flush() {
        for (Runnable flush : flushes) {
            try {
                flush.run();
            } catch (RuntimeException e) {
                failureLog.reportBug("the engines' output could not be sent", e);
            }
        }
    }

    private void locked(Runnable work) {
        lock.lock();
        try {
            work.run();
        } finally {
            lock.unlock();
        }
    }
}
