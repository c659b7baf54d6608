package dev.ems.referee.engine.connection;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StoredCommandTrackerTest {
    private final StoredCommandTracker tracker = new StoredCommandTracker();

    @Test
    void aCommandIsStoredWithTheRoundThatAppliedIt() {
        tracker.ask(3);
        tracker.ran(10, 2);
        tracker.ran(11, 4);
        assertThat(tracker.takeStored(10)).isEmpty();
        assertThat(tracker.takeStored(11)).hasValue(4);
        assertThat(tracker.takeStored(12)).isEmpty();
    }

    @Test
    void aClientThatHasNotAskedIsToldNothing() {
        tracker.ran(10, 2);
        assertThat(tracker.takeStored(10)).isEmpty();
        assertThat(tracker.mayBeAwaited()).isFalse();
    }
}
