package dev.ems.client.internal.engine.view;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** What the engine has for the game to collect. Of what nobody collects, the newest are kept. */
final class Mailbox<T> {
    private static final int CAPACITY = 4096;

    private final Queue<T> items = new ConcurrentLinkedQueue<>();
    private final AtomicInteger count = new AtomicInteger();
    private final Runnable onDropped;

    Mailbox(Runnable onDropped) {
        this.onDropped = onDropped;
    }

    void add(T item) {
        items.add(item);
        if (count.incrementAndGet() > CAPACITY && items.poll() != null) {
            count.decrementAndGet();
            onDropped.run();
        }
    }

    List<T> takeAll() {
        List<T> taken = new ArrayList<>(0);
        for (T item = items.poll(); item != null; item = items.poll()) {
            count.decrementAndGet();
            taken.add(item);
        }
        return taken;
    }
}
