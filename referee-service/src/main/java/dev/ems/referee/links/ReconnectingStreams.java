package dev.ems.referee.links;

import dev.ems.platform.rpc.ReconnectingStream;
import dev.ems.platform.work.EngineLoop;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** The streams of one kind, by address. Each opens on first use, and closes once it has long been unused. */
final class ReconnectingStreams<Q, R> {
    private static final long IDLE_US = 30_000_000;

    private final class Entry {
        final ReconnectingStream<Q, R> link;
        volatile long usedAtUs = EngineLoop.nowUs();

        Entry(String address) {
            link = open.apply(address);
        }
    }

    private final Map<String, Entry> entries = new ConcurrentHashMap<>();
    private final Function<String, ReconnectingStream<Q, R>> open;

    ReconnectingStreams(Function<String, ReconnectingStream<Q, R>> open) {
        this.open = open;
    }

    ReconnectingStream<Q, R> to(String address) {
        Entry entry = entries.computeIfAbsent(address, Entry::new);
        entry.usedAtUs = EngineLoop.nowUs();
        return entry.link;
    }

    void closeIdle() {
        closeUnusedSince(EngineLoop.nowUs() - IDLE_US);
    }

    void closeAll() {
        closeUnusedSince(Long.MAX_VALUE);
    }

    private void closeUnusedSince(long sinceUs) {
        entries.forEach((address, entry) -> {
            if (entry.usedAtUs < sinceUs && entries.remove(address, entry)) {
                entry.link.close();
            }
        });
    }
}
