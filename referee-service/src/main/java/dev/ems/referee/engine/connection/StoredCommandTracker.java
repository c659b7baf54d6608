package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import java.util.ArrayDeque;
import java.util.NavigableSet;
import java.util.OptionalLong;
import java.util.TreeSet;

/** Tells one client when a checkpoint holds the commands that it wants stored. */
final class StoredCommandTracker {
    private record Applied(long round, long lastCommand) {}

    /** At most one entry for each command that the client may have waiting. */
    private final ArrayDeque<Applied> unstored = new ArrayDeque<>(0);

    private final NavigableSet<Long> unapplied = new TreeSet<>();
    private boolean everAsked;

    /** Whether the client may be waiting, so that the end of its session should wait for a checkpoint too. */
    boolean mayBeAwaited() {
        return everAsked;
    }

    /** The command is going into a batch, which will ask for a checkpoint. */
    void ask(long number) {
        everAsked = true;
        if (unapplied.size() < Limits.PENDING_COMMANDS) {
            unapplied.add(number);
        }
    }

    void ran(long round, long lastCommand) {
        if (!unapplied.isEmpty() && unapplied.first() <= lastCommand) {
            unapplied.headSet(lastCommand, true).clear();
            if (unstored.size() == Limits.PENDING_COMMANDS) {
                unstored.removeLast();
            }
            unstored.addLast(new Applied(round, lastCommand));
        }
    }

    /** The newest command that has been stored since the last call. */
    OptionalLong takeStored(long storedRound) {
        OptionalLong newest = OptionalLong.empty();
        while (!unstored.isEmpty() && unstored.getFirst().round <= storedRound) {
            newest = OptionalLong.of(unstored.removeFirst().lastCommand);
        }
        return newest;
    }
}
