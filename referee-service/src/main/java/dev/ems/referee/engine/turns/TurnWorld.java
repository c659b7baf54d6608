package dev.ems.referee.engine.turns;

import dev.ems.game.Position;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** What the turns need of a world, in the round that is running. */
public interface TurnWorld {
    /** One player. */
    interface Participant {
        int id();

        TicketBody identity();

        Position position();

        /** The member whose batches carry its updates. */
        long home();

        long lastMoveRound();
    }

    long round();

    WorldSettings settings();

    /** As the round before left it. */
    TurnTable table();

    double interestRadius();

    /** In the order in which they joined. */
    Collection<? extends Participant> players();

    @Nullable
    Participant player(int id);

    /** Has a player's avatar sent with this round, whatever its inputs were. */
    void markConflict(int id);

    /** Whether the world follows the rules of 0.1.0, under which every forfeit is a strike. */
    boolean strikesEveryForfeit();
}
