package dev.ems.platform.work;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EngineLoopTest {
    private final Counters<DropReason> drops = new Counters<>(DropReason.class);

    @Test
    void aFloodFromPlayersLeavesRoomForOtherInput() {
        try (EngineLoop stalled = new EngineLoop("test", drops, nowUs -> Long.MAX_VALUE)) {
            IntStream.range(0, EngineLoop.INBOX).forEach(index -> stalled.offerIfRoomy(nowUs -> {}));
            assertThat(drops.get(DropReason.OVERFLOW)).isEqualTo(EngineLoop.INBOX / 2);
            assertThat(stalled.offer(nowUs -> {})).isTrue();
        }
    }

    @Test
    void anInputThatThrowsDoesNotStopTheLoop() {
        CompletableFuture<Long> later = new CompletableFuture<>();
        try (EngineLoop loop = new EngineLoop("test", drops, nowUs -> Long.MAX_VALUE)) {
            loop.offer(nowUs -> {
                throw new IllegalStateException("thrown on purpose");
            });
            loop.offer(later::complete);
            loop.start();
            assertThat(later).succeedsWithin(Duration.ofMinutes(1));
        }
    }
}
