package dev.ems.platform.work;

import java.util.List;

/** {@link BoundedExecutor} that serve their callers in turn, so that one caller's flood delays and overflows only itself. */
public final class FairExecutor implements AutoCloseable {
    /** Compared by identity. */
    private static final class Job {
        final Runnable task;
        final Runnable onOverflow;

        Job(Runnable task, Runnable onOverflow) {
            this.task = task;
            this.onOverflow = onOverflow;
        }
    }

    private final FairQueue<Job> waiting;
    private final BoundedExecutor workers;

    public FairExecutor(String name, int threads, int queue) {
        this.waiting = new FairQueue<>(queue);
        this.workers = new BoundedExecutor(name, threads, queue);
    }

    /** Exactly one of the two runs. The second must not block. */
    public void submit(String caller, Runnable task, Runnable onOverflow) {
        Job job = new Job(task, onOverflow);
        List<Job> evicted;
        synchronized (this) {
            evicted = waiting.add(caller, job, 1);
            // The workers' queue holds one turn for each job that waits. An evicted job leaves its turn to the new one.
            if (evicted.isEmpty() && !workers.offer(this::runNext)) {
                waiting.remove(job);
                evicted = List.of(job);
            }
        }
        evicted.forEach(lost -> lost.onOverflow.run());
    }

    @Override
    public void close() {
        workers.close();
    }

    private void runNext() {
        Job next;
        synchronized (this) {
            next = waiting.poll();
        }
        if (next != null) {
            next.task.run();
        }
    }
}
