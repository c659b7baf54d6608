package dev.ems.referee.engine.interest;

import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.referee.engine.world.PlayerState;
import java.util.List;

/** One neighbour of one client. */
final class VisibleNeighbour<A extends Record, I extends Record> {
    static final long NO_REFRESH = Long.MAX_VALUE;

    final PlayerState<A, I> target;
    boolean relayed = true;
    /** The client needs no input before this round. */
    long firstRelayRound;

    long nextRelayRound;
    long refreshRound = NO_REFRESH;
    /** Both ends' addresses as last introduced. */
    List<Endpoint> theirs = List.of();

    List<Endpoint> ours = List.of();

    /** Why its direct link last ended, and the round of that or of its start. */
    Reversion reversion = Reversion.REVERSION_UNSPECIFIED;

    long changedRound;
    /** Since the last sample: the rounds in which it was in sight, and those of them that ran without its update. */
    int rounds;

    int lateRounds;

    VisibleNeighbour(PlayerState<A, I> target, long round) {
        this.target = target;
        this.changedRound = round;
        this.firstRelayRound = round + 1;
        this.nextRelayRound = round + 1;
    }
}
