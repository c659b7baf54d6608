package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Join;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.RoundOutcome;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** Clients whose hello waits for its bucket. Only there is it decided whether they get in. */
final class JoinQueue {
    private static final int MAX_WAITING = 4096;
    private static final int JOINS_PER_ROUND = 64;

    /**
     * A client that has said hello.
     *
     * @param lastEventBefore no event up to this one can be meant for a new session
     */
    record PendingJoin(int connection, Hello hello, long session, long lastEventBefore) {}

    private final GameRules<?, ?> rules;
    private final PlayerOutput output;
    private final RefereeMetrics metrics;
    private final Map<Integer, PendingJoin> waiting = new LinkedHashMap<>();
    private final ArrayDeque<PendingJoin> unsent = new ArrayDeque<>();

    JoinQueue(GameRules<?, ?> rules, PlayerOutput output, RefereeMetrics metrics) {
        this.rules = rules;
        this.output = output;
        this.metrics = metrics;
    }

    void add(PendingJoin join) {
        GameSpec<?, ?> spec = rules.spec();
        Hello hello = join.hello;
        if (!hello.getGame().equals(spec.name()) || hello.getGameVersion() != spec.version()) {
            throw new RefusedException(
                    Cause.GAME_MISMATCH,
                    "the client has version " + hello.getGameVersion() + " of its game, and the world runs version "
                            + spec.version() + " of " + spec.name());
        }
        if (hello.getAbilities() != rules.abilityBits()) {
            throw hello.hasWholeGameFingerprint()
                    ? new RefusedException(
                            Cause.GAME_MISMATCH,
                            "the client's " + spec.name()
                                    + " opts in to other abilities than the world's, though both say version "
                                    + spec.version() + "; give both the same build")
                    : new RefusedException(
                            Cause.PROTOCOL_MISMATCH,
                            "this world's game needs a newer SDK than the client's; update the client");
        }
        if (hello.getGameFingerprint() != rules.fingerprint()
                || (hello.hasWholeGameFingerprint() && hello.getWholeGameFingerprint() != rules.wholeFingerprint())) {
            throw new RefusedException(
                    Cause.GAME_MISMATCH,
                    "the client's records differ from those of the world's " + spec.name()
                            + ", though both say version " + spec.version() + "; give both the same build");
        }
        if (Math.max(waiting.size(), unsent.size()) >= MAX_WAITING) {
            metrics.drop(DropReason.OVERFLOW);
            throw new RefusedException(Cause.MOVE, "too many players are joining this mirror at once");
        }
        waiting.put(join.connection, join);
        unsent.addLast(join);
    }

    boolean isEmpty() {
        return waiting.isEmpty();
    }

    void fillBatch(Batch.Builder batch) {
        for (int i = 0; i < JOINS_PER_ROUND && !unsent.isEmpty(); i++) {
            PendingJoin join = unsent.removeFirst();
            if (waiting.containsKey(join.connection)) {
                Hello hello = join.hello;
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

    /** Takes out the join that an admission answers, if it is still waiting. */
    Optional<PendingJoin> take(RoundOutcome.Admission admission) {
        Optional<PendingJoin> found = waiting.values().stream()
                .filter(join -> join.session == admission.session() && join.hello.getAttempt() == admission.attempt())
                .findFirst();
        found.ifPresent(join -> waiting.remove(join.connection));
        return found;
    }

    /** A client that has hung up must not keep its turn, or hellos that are taken back could hold up all others. */
    void forget(int connection) {
        if (waiting.remove(connection) != null) {
            unsent.removeIf(join -> join.connection == connection);
        }
    }

    void refuseAll(Refusal reason) {
        waiting.keySet().forEach(connection -> output.turnAway(connection, reason));
        waiting.clear();
        unsent.clear();
    }
}
