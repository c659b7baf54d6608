package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.world.StampedMove;
import org.jspecify.annotations.Nullable;

/**
 * Stamps one player's updates. A client aims each update at its round, so most wait here a little and get that one.
 * A late update gets the round in which it arrived, unless a newer one claims it. No round ever holds two.
 */
final class JitterBuffer {
    /** What became of an update. */
    enum Fate {
        IN_TIME,
        LATE,
        SUPERSEDED
    }

    private final RoundRing<StampedMove> byStamp = new RoundRing<>(2 * Limits.EARLY_ROUNDS);
    private final int player;
    private long newestSigned = -1;

    JitterBuffer(int player) {
        this.player = player;
    }

    Fate offer(Update update, byte[] secretInput, long openRound) {
        boolean late = update.round() < openRound;
        if (late && update.round() < newestSigned) {
            return Fate.SUPERSEDED;
        }
        newestSigned = Math.max(newestSigned, update.round());
        byStamp.put(late ? openRound : update.round(), new StampedMove(player, late, update.input(), secretInput));
        return late ? Fate.LATE : Fate.IN_TIME;
    }

    @Nullable
    StampedMove removeStamped(long round) {
        return byStamp.take(round);
    }
}
