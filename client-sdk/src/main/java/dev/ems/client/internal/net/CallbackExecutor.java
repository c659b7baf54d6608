package dev.ems.client.internal.net;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * Completes the futures that a game holds. On a network thread, a callback that waited for another call would wait for
 * its own thread. So callbacks run in order on a fork-join pool of one thread, which brings in another for as long as
 * one of them waits for a future.
 */
final class CallbackExecutor implements AutoCloseable {
    /** How many callbacks may wait at once before the others have to wait for them. */
    private static final int MAX_THREADS = 256;

    private final ForkJoinPool pool = new ForkJoinPool(
            1, CallbackExecutor::newThread, null, true, 0, MAX_THREADS, 1, full -> true, 1, TimeUnit.MINUTES);

    private static ForkJoinWorkerThread newThread(ForkJoinPool owner) {
        ForkJoinWorkerThread thread = new ForkJoinWorkerThread(owner) {};
        thread.setName("ems-callbacks");
        return thread;
    }

    /**
     * A future with the outcome of the source.
     *
     * @param onSourceThread whether the calling thread is the one that has to complete the source
     */
    @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is passed on.
    <T> CompletableFuture<T> handOut(CompletableFuture<T> source, BooleanSupplier onSourceThread) {
        CompletableFuture<T> held = new DeadlockCheckingFuture<>(onSourceThread);
        boolean done = source.isDone();
        source.whenComplete((value, failure) -> {
            Runnable complete =
                    failure == null ? () -> held.complete(value) : () -> held.completeExceptionally(failure);
            if (done) {
                complete.run();
            } else {
                execute(complete);
            }
        });
        return held;
    }

    /** Runs a task after the callbacks that are due. Once closed, it runs the task at once. */
    void execute(Runnable task) {
        try {
            pool.execute(task);
        } catch (RejectedExecutionException closed) {
            task.run();
        }
    }

    /** The callbacks that are due still run. */
    @Override
    public void close() {
        pool.shutdown();
    }

    private static final class DeadlockCheckingFuture<T> extends CompletableFuture<T> {
        private final BooleanSupplier onSourceThread;

        DeadlockCheckingFuture(BooleanSupplier onSourceThread) {
            this.onSourceThread = onSourceThread;
        }

        @Override
        public <U> CompletableFuture<U> newIncompleteFuture() {
            return new DeadlockCheckingFuture<>(onSourceThread);
        }

        @Override
        public T join() {
            requireOtherThread();
            return super.join();
        }

        @Override
        public T get() throws InterruptedException, ExecutionException {
            requireOtherThread();
            return super.get();
        }

        private void requireOtherThread() {
            if (!isDone() && onSourceThread.getAsBoolean()) {
                throw new IllegalStateException(
                        "a listener cannot wait for a session's future, since it runs on the thread that completes it;"
                                + " use thenRun");
            }
        }
    }
}
