package dev.ems.platform.work;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FairQueueTest {
    private final FairQueue<String> queue = new FairQueue<>(4);

    @Test
    void theOwnerThatHoldsTheMostLosesItsOldest() {
        queue.add("ann", "a1", 1);
        Stream.of("e1", "e2", "e3")
                .forEach(item -> assertThat(queue.add("eve", item, 1)).isEmpty());

        assertThat(queue.add("eve", "e4", 1)).containsExactly("e1");
        assertThat(queue.add("bob", "b1", 1)).containsExactly("e2");
    }

    @Test
    void anItemThatGrowsCountsAtItsNewWeight() {
        queue.add("ann", "a1", 1);
        queue.add("eve", "e1", 1);

        assertThat(queue.add("eve", "e1", 3)).isEmpty();
        assertThat(queue.add("eve", "e1", 4)).containsExactly("e1");
    }

    @Test
    void ownersTakeTurns() {
        Stream.of("e1", "e2", "e3").forEach(item -> queue.add("eve", item, 1));
        queue.add("ann", "a1", 1);

        assertThat(Stream.generate(queue::poll).limit(5)).containsExactly("e1", "a1", "e2", "e3", null);
    }
}
