package dev.ems.referee.engine.bucket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ConfirmationQueueTest {
    private final ConfirmationQueue queue = new ConfirmationQueue();

    @Test
    void eachActionRunsOnceItsRoundIsConfirmed() {
        List<Integer> ran = new ArrayList<>();
        queue.after(1, () -> ran.add(1));
        queue.after(2, () -> ran.add(2));
        queue.after(3, () -> ran.add(3));
        queue.confirm(2);
        queue.confirm(1);
        assertThat(ran).containsExactly(1, 2);
        assertThat(queue.round()).isEqualTo(2);
    }

    @Test
    void anActionOutOfOrderIsABugOfOurs() {
        queue.after(2, () -> {});
        assertThatThrownBy(() -> queue.after(1, () -> {})).hasMessageContaining("later one");
    }
}
