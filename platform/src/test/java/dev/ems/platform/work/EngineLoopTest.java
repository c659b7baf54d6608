package dev.ems.platform.work;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class EngineLoopTest {
    private final Counters<DropReason> drops = new Counters<>(DropReason.class);
    private final LoopScheduler scheduler = new LoopScheduler("test", 1);

    @AfterEach
    void stop() {
        scheduler.close();
    }

    @Test
    void aFloodFromPlayersLeavesRoomForOtherInput() {
        try (EngineLoop stalled = new EngineLoop("test", scheduler, drops, nowUs -> Long.MAX_VALUE)) {
            IntStream.range(0, EngineLoop.INBOX).forEach(index -> stalled.offerIfRoomy(nowUs -> {}));
            assertThat(drops.get(DropReason.OVERFLOW)).isEqualTo(EngineLoop.INBOX / 2);
            assertThat(stalled.offer(nowUs -> {})).isTrue();
        }
    }

    @Test
    void anInputThatThrowsDoesNotStopTheLoop() {
        CompletableFuture<Long> later = new CompletableFuture<>();
        try (EngineLoop loop = new EngineLoop("test", scheduler, drops, nowUs -> Long.MAX_VALUE)) {
            loop.offer(nowUs -> {
                throw new IllegalStateException("thrown on purpose");
            });
            loop.offer(later::complete);
            loop.start();
            assertThat(later).succeedsWithin(Duration.ofMinutes(1));
        }
    }

    @Test
    void enginesThatHangHoldNoOtherUpAndAnInterruptReachesOnlyItsOwn() throws InterruptedException {
        scheduler.isolateEngines();
        CountDownLatch hanging = new CountDownLatch(3);
        List<EngineLoop> hung = Stream.generate(() -> new EngineLoop("hung", scheduler, drops, nowUs -> Long.MAX_VALUE))
                .limit(3)
                .toList();
        Semaphore interrupted = new Semaphore(0);
        for (EngineLoop loop : hung) {
            loop.offer(nowUs -> {
                hanging.countDown();
                try {
                    new Semaphore(0).acquire();
                } catch (InterruptedException e) {
                    interrupted.release();
                }
            });
            loop.start();
        }
        hanging.await();
        CountDownLatch ticks = new CountDownLatch(5);
        try (EngineLoop well = new EngineLoop("well", scheduler, drops, nowUs -> {
            ticks.countDown();
            return nowUs + 1000;
        })) {
            well.start();
            ticks.await();
        }
        hung.get(0).interrupt();
        interrupted.acquire();
        assertThat(hung.subList(1, 3)).allMatch(EngineLoop::isInTurn);
        hung.forEach(EngineLoop::close);
        assertThat(interrupted.availablePermits()).isEqualTo(2);
    }

    @Test
    void everyInputRunsOnceAndInOrderAndNoEngineHasTwoTurnsAtOnce() throws InterruptedException {
        int inputs = 2000;
        try (LoopScheduler many = new LoopScheduler("test", 4)) {
            CountDownLatch done = new CountDownLatch(8);
            List<List<Integer>> seen =
                    Stream.<List<Integer>>generate(ArrayList::new).limit(8).toList();
            seen.parallelStream().forEach(own -> {
                EngineLoop loop = new EngineLoop("test", many, drops, nowUs -> Long.MAX_VALUE);
                loop.start();
                IntStream.range(0, inputs).forEach(number -> loop.offerForNextTurn(nowUs -> own.add(number)));
                loop.offer(nowUs -> done.countDown());
            });
            done.await();
            assertThat(seen).allMatch(IntStream.range(0, inputs).boxed().toList()::equals);
        }
    }
}
