package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import java.util.HashMap;
import java.util.Map;

/**
 * Signs two different updates for one round, and shows the odd one to a single receiver. Where moves are committed to,
 * it shows one peer other commitments instead, whatever the target.
 */
public final class Inconsistency extends Cheat {

    /** Who gets odd updates. */
    public enum Target {
        ONE_PEER_ALWAYS,
        ONE_PEER_ONCE,
        THE_REFEREE_ONCE
    }

    /** A peer must have been sent this many in a row, so that it is surely listening. */
    private static final int WORKING_LINK = 10;

    private final Target target;
    private final Map<Integer, Integer> sentTo = new HashMap<>();
    private long witnessedRound = -1;
    private int victim;

    public Inconsistency(Target target) {
        this.target = target;
    }

    /** The peer that got an odd update, or 0. */
    public int victim() {
        return victim;
    }

    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        SignedUpdates run = honest.run();
        if ((run == null && honest.turnMessages().isEmpty()) || honest.echoUs().isEmpty()) {
            sentTo.remove(peer);
            return honest;
        }
        if (sentTo.merge(peer, 1, Integer::sum) < WORKING_LINK || !isReady()) {
            return honest;
        }
        if (run == null) {
            return hasCheated() && peer != victim
                    ? honest
                    : honest.withTurnMessages(honest.turnMessages().stream()
                            .map(turnMessage -> odd(peer, turnMessage))
                            .toList());
        }
        witnessedRound = run.newest().round();
        if (target == Target.THE_REFEREE_ONCE || (hasCheated() && (target == Target.ONE_PEER_ONCE || peer != victim))) {
            return honest;
        }
        victim = peer;
        return honest.withRun(odd(run));
    }

    @Override
    public PlayerToReferee toReferee(PlayerToReferee honest) {
        SignedUpdates run = honest.run();
        boolean now = target == Target.THE_REFEREE_ONCE
                && !hasCheated()
                && run != null
                && run.newest().round() == witnessedRound;
        return now ? honest.withRun(odd(requireNonNull(run))) : honest;
    }

    @Override
    public void heard(Notice notice) {
        if (notice.hasExited()) {
            sentTo.remove(notice.getExited());
        }
    }

    private SignedTurnMessage odd(int peer, SignedTurnMessage honest) {
        TurnMessage turnMessage = TurnMessages.read(honest);
        if (turnMessage.hasReveal()) {
            return honest;
        }
        cheated();
        victim = peer;
        return otherThan(turnMessage);
    }

    private SignedUpdates odd(SignedUpdates honest) {
        cheated();
        return otherThan(honest);
    }
}
