package dev.ems.referee.engine.interest;

import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.referee.engine.world.Resident;
import java.util.List;

/** One neighbour of one viewer. */
final class Watch<A extends Record, I extends Record> {
    static final long NO_REFRESH = Long.MAX_VALUE;

    final Resident<A, I> target;
    boolean relayed = true;
    /** The viewer needs no input before this round. */
    long firstRelayRound;

    long nextRelayRound;
    long refreshRound = NO_REFRESH;
    /** Both ends' addresses as last introduced. */
    List<Endpoint> theirs = List.of();

    List<Endpoint> ours = List.of();

    Watch(Resident<A, I> target, long round) {
        this.target = target;
        this.firstRelayRound = round + 1;
        this.nextRelayRound = round + 1;
    }
}
