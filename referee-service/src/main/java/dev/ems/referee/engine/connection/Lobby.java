package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Join;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.world.Outcome;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** Clients whose hello waits for its bucket. Only there is it decided whether they get in. */
final class Lobby {
    private static final int MAX_GUESTS = 4096;
    private static final int JOINS_PER_ROUND = 64;

    /**
     * A client that has said hello.
     *
     * @param lastEventBefore no event up to this one can be meant for a new session
     */
    record Guest(int connection, Hello hello, long session, long lastEventBefore) {}

    private final Context<?, ?> context;
    private final Map<Integer, Guest> guests = new LinkedHashMap<>();
    private final ArrayDeque<Guest> unsent = new ArrayDeque<>();

    Lobby(Context<?, ?> context) {
        this.context = context;
    }

    void enter(Guest guest) {
        GameSpec<?, ?> spec = context.rules().spec();
        Hello hello = guest.hello;
        if (!hello.getGame().equals(spec.name()) || hello.getGameVersion() != spec.version()) {
            throw new Refused(
                    Cause.GAME_MISMATCH,
                    "the client has version " + hello.getGameVersion() + " of its game, and the world runs version "
                            + spec.version() + " of " + spec.name());
        }
        if (hello.getGameFingerprint() != context.rules().fingerprint()
                || (hello.hasWholeGameFingerprint()
                        && hello.getWholeGameFingerprint() != context.rules().wholeFingerprint())) {
            throw new Refused(
                    Cause.GAME_MISMATCH,
                    "the client's records differ from those of the world's " + spec.name()
                            + ", though both say version " + spec.version() + "; give both the same build");
        }
        if (Math.max(guests.size(), unsent.size()) >= MAX_GUESTS) {
            context.drop(Drop.OVERFLOW);
            throw new Refused(Cause.MOVE, "too many players are joining this mirror at once");
        }
        guests.put(guest.connection, guest);
        unsent.addLast(guest);
    }

    void contribute(Batch.Builder batch) {
        for (int i = 0; i < JOINS_PER_ROUND && !unsent.isEmpty(); i++) {
            Guest guest = unsent.removeFirst();
            if (guests.containsKey(guest.connection)) {
                Hello hello = guest.hello;
                batch.addActionsBuilder()
                        .setJoin(Join.newBuilder()
                                .setTicket(hello.getTicket())
                                .setSavedAvatar(hello.getResume() ? ByteString.EMPTY : hello.getSavedAvatar())
                                .setAttempt(hello.getAttempt())
                                .setHearsOfFailedCommands(hello.getHearsOfFailedCommands())
                                .setResume(hello.getResume()));
            }
        }
    }

    /** Takes out the guest whom an admission answers, if it is still waiting. */
    Optional<Guest> call(Outcome.Admission admission) {
        Optional<Guest> found = guests.values().stream()
                .filter(guest ->
                        guest.session == admission.session() && guest.hello.getAttempt() == admission.attempt())
                .findFirst();
        found.ifPresent(guest -> guests.remove(guest.connection));
        return found;
    }

    /** A guest that has hung up must not keep its turn, or hellos that are taken back could hold up all others. */
    void forget(int connection) {
        if (guests.remove(connection) != null) {
            unsent.removeIf(guest -> guest.connection == connection);
        }
    }

    void turnAllAway(Refusal reason) {
        guests.keySet().forEach(connection -> context.turnAway(connection, reason));
        guests.clear();
        unsent.clear();
    }
}
