package dev.ems.referee.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.Counters;
import dev.ems.referee.running.UnsentKind;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StoreQueueTest {
    @Test
    void whileTheStoreHangsRepeatsTakeNoRoomAndTheRestIsCounted() {
        Counters<UnsentKind> unsent = new Counters<>(UnsentKind.class);
        CompletableFuture<Boolean> hanging = new CompletableFuture<>();
        CompletableFuture<Boolean> released = new CompletableFuture<>();
        List<Integer> ran = new CopyOnWriteArrayList<>();
        try (StoreQueue queue = new StoreQueue(unsent, (writes, alone) -> {})) {
            queue.submit("hang", () -> {
                hanging.complete(true);
                released.join();
            });
            hanging.join();
            IntStream.rangeClosed(1, 5000).forEach(repeat -> queue.submit("same", () -> ran.add(repeat)));
            IntStream.range(0, StoreQueue.LIMIT).forEach(key -> queue.submit(key, () -> {}));
            released.complete(true);
        }
        assertThat(ran).containsExactly(5000);
        assertThat(unsent.get(UnsentKind.STORE_CALL)).isEqualTo(1);
    }
}
