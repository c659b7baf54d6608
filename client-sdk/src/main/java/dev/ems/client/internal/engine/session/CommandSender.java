package dev.ems.client.internal.engine.session;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Welcome;
import java.util.ArrayDeque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Numbers a session's commands, and keeps each until every mirror has applied it or, if asked, a checkpoint holds it. */
public final class CommandSender {
    private final SessionHandle<?, ?> handle;
    private final ArrayDeque<SessionHandle.PendingCommand> unconfirmed = new ArrayDeque<>();

    /** The last ones confirmed, by number, in case the world goes back to a checkpoint from before them. */
    private final NavigableMap<Long, SessionHandle.PendingCommand> recent = new TreeMap<>();

    /** Those that are confirmed, and wait for a checkpoint. */
    private final NavigableMap<Long, SessionHandle.PendingCommand> unstored = new TreeMap<>();

    private long confirmed;

    /** How many of the unconfirmed ones the present link has been given. */
    private int sent;

    /** How many of them any link has been given. */
    private int everSent;

    private boolean linkIsNew;
    private boolean refereeStores;

    /** The world time of the session's first welcome, or -1 before it. */
    private long admittedAtUs = -1;

    public CommandSender(SessionHandle<?, ?> handle) {
        this.handle = handle;
    }

    void send(Consumer<Request.Builder> link) {
        for (SessionHandle.PendingCommand next = handle.takeCommand(); next != null; next = handle.takeCommand()) {
            if (next.stored() && !refereeStores) {
                handle.settle(
                        next,
                        new EmsException(
                                Reason.PROTOCOL_MISMATCH,
                                "the cluster is too old to store commands, so this one was not sent"));
            } else {
                unconfirmed.addLast(next);
            }
        }
        if (linkIsNew && !unstored.isEmpty()) {
            // The referees skip it, and say when all up to it are stored.
            link.accept(request(unstored.lastKey(), unstored.lastEntry().getValue()));
        }
        linkIsNew = false;
        if (sent == unconfirmed.size()) {
            return;
        }
        for (SessionHandle.PendingCommand command :
                unconfirmed.stream().limit(Limits.PENDING_COMMANDS).skip(sent).toList()) {
            link.accept(request(confirmed + ++sent, command));
        }
        everSent = Math.max(everSent, sent);
    }

    private static Request.Builder request(long number, SessionHandle.PendingCommand command) {
        return Request.newBuilder()
                .setCommand(Command.newBuilder()
                        .setNumber(number)
                        .setValue(command.value())
                        .setStored(command.stored()));
    }

    /** Those that no referee has confirmed, the ones that a restart of the world has undone included. */
    public int unconfirmed() {
        return unconfirmed.size();
    }

    public boolean awaitsStore() {
        return !unstored.isEmpty() || unconfirmed.stream().anyMatch(SessionHandle.PendingCommand::stored);
    }

    void confirm(long number, List<Long> failedNumbers) {
        while (confirmed < number && !unconfirmed.isEmpty()) {
            SessionHandle.PendingCommand command = unconfirmed.removeFirst();
            confirmed++;
            sent = Math.max(0, sent - 1);
            everSent = Math.max(0, everSent - 1);
            if (failedNumbers.contains(confirmed)) {
                handle.settle(
                        command,
                        new EmsException(
                                Reason.GAME_FAILED,
                                "the command had no effect, since the game failed on it; the referee's log has the rest"));
            } else if (command.stored()) {
                unstored.put(confirmed, command);
            } else {
                recent.put(
                        confirmed,
                        new SessionHandle.PendingCommand(
                                command.value(), false, CompletableFuture.completedFuture(null), false));
                if (recent.size() > Limits.PENDING_COMMANDS) {
                    recent.pollFirstEntry();
                }
                handle.settle(command, null);
            }
        }
    }

    void stored(long number) {
        while (!unstored.isEmpty() && unstored.firstKey() <= number) {
            handle.settle(unstored.pollFirstEntry().getValue(), null);
        }
    }

    /** A new link gets them all again. The referees skip those that they have applied. */
    void linkChanged(Welcome welcome) {
        sent = 0;
        linkIsNew = true;
        refereeStores = welcome.getStoresCommands();
        admittedAtUs = admittedAtUs < 0 ? welcome.getAdmittedAtUs() : admittedAtUs;
    }

    /** What is known not to have been applied carries over to the next session. What nobody knows of must fail. */
    public void sessionEnded(Refusal reason) {
        // A world that would remember the session, and does not, has gone back to before it began.
        boolean undone = reason.hasRemembersFromUs() && reason.getRemembersFromUs() <= admittedAtUs;
        if (reason.hasLastCommand() || undone) {
            long last = reason.getLastCommand();
            confirm(last, reason.getFailedCommandsList());
            stored(reason.getStored() ? last : 0);
            recent.putAll(unstored.tailMap(last, false));
            unstored.tailMap(last, false).clear();
            recent.tailMap(last, false).descendingMap().values().forEach(unconfirmed::addFirst);
            everSent = 0;
        }
        failSent(Reason.TIMED_OUT, reason.getDetail());
        recent.clear();
        confirmed = 0;
        sent = 0;
        admittedAtUs = -1;
    }

    public void failAll(EmsException reason) {
        failSent(reason.reason(), String.valueOf(reason.getMessage()));
        while (!unconfirmed.isEmpty()) {
            handle.settle(unconfirmed.removeFirst(), reason);
        }
        handle.failNewCommands(reason);
    }

    /** Fails those that a referee has been given. */
    private void failSent(Reason reason, String why) {
        while (!unstored.isEmpty()) {
            handle.settle(
                    unstored.pollFirstEntry().getValue(),
                    new EmsException(
                            reason,
                            why + "; the command was applied, and it is not known whether it was stored",
                            true));
        }
        for (; everSent > 0; everSent--) {
            handle.settle(
                    unconfirmed.removeFirst(),
                    new EmsException(reason, why + "; it is not known whether the command was applied", true));
        }
    }
}
