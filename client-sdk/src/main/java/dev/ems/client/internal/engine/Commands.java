package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Request;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Numbers a session's commands, and keeps each until every mirror has applied it. */
final class Commands {
    private final Handle<?, ?> handle;
    private final ArrayDeque<Handle.Pending> unconfirmed = new ArrayDeque<>();
    /** The last ones confirmed, in case the world goes back to a checkpoint from before them. Empty if one failed. */
    private final ArrayDeque<ByteString> recent = new ArrayDeque<>();

    private long confirmed;
    /** How many of the unconfirmed ones the present link has been given. */
    private int sent;
    /** How many of them any link has been given. */
    private int everSent;

    Commands(Handle<?, ?> handle) {
        this.handle = handle;
    }

    void send(Consumer<Request.Builder> link) {
        for (Handle.Pending next = handle.newCommands.poll(); next != null; next = handle.newCommands.poll()) {
            unconfirmed.addLast(next);
        }
        if (sent == unconfirmed.size()) {
            return;
        }
        for (Handle.Pending command :
                unconfirmed.stream().limit(Limits.PENDING_COMMANDS).skip(sent).toList()) {
            link.accept(Request.newBuilder()
                    .setCommand(
                            Command.newBuilder().setNumber(confirmed + ++sent).setValue(command.value())));
        }
        everSent = Math.max(everSent, sent);
    }

    void confirm(long number, List<Long> failedNumbers) {
        for (; confirmed < number && !unconfirmed.isEmpty(); confirmed++) {
            boolean failed = failedNumbers.contains(confirmed + 1);
            sent = Math.max(0, sent - 1);
            everSent = Math.max(0, everSent - 1);
            recent.addLast(failed ? ByteString.EMPTY : unconfirmed.getFirst().value());
            if (recent.size() > Limits.PENDING_COMMANDS) {
                recent.removeFirst();
            }
            handle.settle(unconfirmed.removeFirst(), failed ? gameFailed() : null);
        }
    }

    private static EmsException gameFailed() {
        return new EmsException(
                Reason.GAME_FAILED,
                "the command had no effect, since the game failed on it; the referee's log has the rest");
    }

    /** A new link gets them all again. The referees skip those that they have applied. */
    void linkChanged() {
        sent = 0;
    }

    /** What is known not to have been applied carries over to the next session. What nobody knows of must fail. */
    void sessionEnded(Refusal reason) {
        confirm(reason.getLastCommand(), reason.getFailedCommandsList());
        for (; !reason.hasLastCommand() && everSent > 0; everSent--) {
            handle.settle(
                    unconfirmed.removeFirst(),
                    new EmsException(
                            Reason.TIMED_OUT,
                            "the session ended, and it is not known whether the command was applied"));
        }
        for (; reason.hasLastCommand() && confirmed > reason.getLastCommand() && !recent.isEmpty(); confirmed--) {
            ByteString undone = recent.removeLast();
            if (!undone.isEmpty()) {
                unconfirmed.addFirst(new Handle.Pending(undone, CompletableFuture.completedFuture(null), false));
            }
        }
        recent.clear();
        confirmed = 0;
        sent = 0;
        everSent = 0;
    }

    void failAll(EmsException reason) {
        while (!unconfirmed.isEmpty()) {
            handle.settle(unconfirmed.removeFirst(), reason);
        }
        handle.failNewCommands(reason);
    }
}
