package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import java.util.ArrayList;
import java.util.List;

/** What this mirror has to put into its next batch, apart from its players' moves and commands. */
public final class ControlActionQueue {
    private static final int MAX_ACTIONS = 4096;

    private final List<Action> actions = new ArrayList<>();
    private final Runnable onOverflow;

    public ControlActionQueue(Runnable onOverflow) {
        this.onOverflow = onOverflow;
    }

    public void submit(Action action) {
        if (actions.size() < MAX_ACTIONS) {
            actions.add(action);
        } else {
            onOverflow.run();
        }
    }

    public boolean isEmpty() {
        return actions.isEmpty();
    }

    public void drainInto(Batch.Builder batch) {
        batch.addAllActions(actions);
        actions.clear();
    }
}
