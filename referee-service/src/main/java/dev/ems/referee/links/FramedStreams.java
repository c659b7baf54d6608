package dev.ems.referee.links;

import com.google.protobuf.Message;
import dev.ems.platform.rpc.ReconnectingStream;
import dev.ems.platform.work.EngineLoop;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.IntConsumer;

/**
 * The streams of one kind, by address. Messages gather until a flush, and then go as one frame. Each stream opens on first
 * use, and closes once it has long been unused and down. Any thread may call.
 *
 * @param <M> a message
 * @param <F> a frame of them
 */
final class FramedStreams<M extends Message, F> {
    private static final long IDLE_US = 30_000_000;
    /** A frame this large gains nothing from waiting. */
    private static final int FULL_BYTES = 64 * 1024;

    private final class Entry {
        final ReconnectingStream<F, ?> link;
        final List<M> waiting = new ArrayList<>();
        int waitingBytes;
        volatile boolean used = true;
        long usedAtUs;

        Entry(String address) {
            link = open.apply(address);
        }

        synchronized void add(M message) {
            if (waitingBytes + message.getSerializedSize() > FULL_BYTES) {
                flush();
            }
            waiting.add(message);
            waitingBytes += message.getSerializedSize();
        }

        synchronized void flush() {
            if (!waiting.isEmpty()) {
                used = true;
                if (!link.send(frame.apply(waiting))) {
                    onUnsent.accept(waiting.size());
                }
                waiting.clear();
                waitingBytes = 0;
            }
        }
    }

    private final Map<String, Entry> entries = new ConcurrentHashMap<>();
    private final Function<String, ReconnectingStream<F, ?>> open;
    private final Function<List<M>, F> frame;
    private final IntConsumer onUnsent;

    FramedStreams(Function<String, ReconnectingStream<F, ?>> open, Function<List<M>, F> frame, IntConsumer onUnsent) {
        this.open = open;
        this.frame = frame;
        this.onUnsent = onUnsent;
    }

    void add(String address, M message) {
        entries.computeIfAbsent(address, Entry::new).add(message);
    }

    /** Has the stream open before its first message. */
    void connect(String address) {
        entries.computeIfAbsent(address, Entry::new).used = true;
    }

    void flush() {
        entries.values().forEach(Entry::flush);
    }

    /** One thread calls it. */
    void closeIdle() {
        long nowUs = EngineLoop.nowUs();
        entries.forEach((address, entry) -> {
            // A world that stands still sends nothing, and must find its streams open when it starts again.
            entry.usedAtUs = entry.used || entry.link.isReady() ? nowUs : entry.usedAtUs;
            entry.used = false;
            if (nowUs - entry.usedAtUs > IDLE_US && entries.remove(address, entry)) {
                entry.link.close();
            }
        });
    }

    void closeAll() {
        flush();
        entries.values().forEach(entry -> entry.link.close());
        entries.clear();
    }
}
