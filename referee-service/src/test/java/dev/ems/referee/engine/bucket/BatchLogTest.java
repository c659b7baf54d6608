package dev.ems.referee.engine.bucket;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.proto.Batch;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class BatchLogTest {
    @Test
    void itHoldsWhatASortedMapWouldWhateverTheOrder() {
        SplittableRandom random = new SplittableRandom(1);
        BatchLog log = new BatchLog();
        TreeMap<Long, Batch> expected = new TreeMap<>();
        for (long now = 100; now < 3000; now++) {
            Batch batch = Batch.newBuilder()
                    .setMember(7)
                    .setRound(now + random.nextInt(-90, 90))
                    .build();
            assertThat(log.add(batch)).isEqualTo(expected.putIfAbsent(batch.getRound(), batch) == null);
            if (now % 50 == 0) {
                long before = now + random.nextInt(-90, 120);
                log.forgetBefore(before);
                expected.headMap(before).clear();
            }
            assertThat(log.after(7, now - 40))
                    .isEqualTo(List.copyOf(expected.tailMap(now - 40, false).values()));
        }
    }
}
