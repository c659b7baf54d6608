package dev.ems.referee.engine;

import dev.ems.referee.engine.world.WorldState;

/** How many who have left are not yet saved. Every turn asks, so it counts only when the answer may have changed. */
final class UnsavedLeaverCount {
    private final WorldState<?, ?> state;
    private int departed;
    private int unsaved;

    UnsavedLeaverCount(WorldState<?, ?> state) {
        this.state = state;
    }

    int get() {
        if (state.departed().size() != departed) {
            recount();
        }
        return unsaved;
    }

    /** A save does not change the number who have left, so call this now and then. */
    void recount() {
        departed = state.departed().size();
        unsaved = state.unsaved();
    }
}
