package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Shows one peer a second update for a round, or under an exchange a second turn message, and at once tries to get away from the
 * evidence. It then sends its peers nothing, so that no one witness holds both stories. Each form ends up playing on.
 */
public final class HitAndRun extends Cheat {
    /** What it does after the odd update. */
    public enum Getaway {
        LOGS_IN_AGAIN,
        /** The referee's copy of the round has a false signature, and only the next update vouches for it. */
        SENDS_A_FALSE_SIGNATURE,
        LEAVES_AND_COMES_BACK,
        MOVES_TO_ANOTHER_MIRROR,
        /** Logs in again, and does the same in its second session. */
        CHEATS_TWICE,
        /** Drops its control stream, and is welcomed back on a new one. */
        DROPS_ITS_STREAM
    }

    /** A peer must have been sent this many in a row, so that it is surely listening. */
    private static final int WORKING_LINK = 10;
    /** The referee gets this many more rounds first. */
    private static final int ROUNDS_BEFORE_GETAWAY = 2;

    private final Getaway getaway;
    private final Map<Integer, Integer> sentTo = new HashMap<>();
    private int cheatsLeft;
    private @Nullable SigningSession cheatedIn;
    private long round;
    private long oddRound;
    private boolean hasTurns;
    private boolean leaveSent;
    private boolean getawayPending;
    private Runnable hangUp = () -> {};

    public HitAndRun(Getaway getaway) {
        this.getaway = getaway;
        this.cheatsLeft = getaway == Getaway.CHEATS_TWICE ? 2 : 1;
    }

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return new ForwardingOutput() {
            @Override
            public ClientOutput real() {
                return output;
            }

            @Override
            public void dial(int stream, MirrorAddress mirror) {
                hangUp = () -> output.hangUp(stream);
                output.dial(stream, mirror);
            }
        };
    }

    @Override
    public @Nullable PeerMessage toPeer(int peer, PeerMessage honest) {
        if (secrets().author().equals(cheatedIn)) {
            return null;
        }
        SignedUpdates run = honest.run();
        hasTurns |= !honest.turnMessages().isEmpty();
        if (honest.echoUs().isEmpty()) {
            sentTo.remove(peer);
            return honest;
        }
        if (cheatsLeft == 0
                || sentTo.merge(peer, 1, Integer::sum) < WORKING_LINK
                || !isReady()
                || (hasTurns ? honest.turnMessages().isEmpty() : run == null)) {
            return honest;
        }
        cheated();
        cheatsLeft--;
        cheatedIn = secrets().author();
        getawayPending = true;
        sentTo.clear();
        oddRound = run == null ? round : run.newest().round();
        return run == null
                ? honest.withTurnMessages(List.of(otherThan(TurnMessages.read(
                        honest.turnMessages().get(honest.turnMessages().size() - 1)))))
                : honest.withRun(otherThan(run));
    }

    @Override
    public PlayerToReferee toReferee(PlayerToReferee honest) {
        SignedUpdates run = honest.run();
        if (run == null) {
            return honest;
        }
        round = run.newest().round();
        return getawayPending && getaway == Getaway.SENDS_A_FALSE_SIGNATURE && round == oddRound
                ? honest.withRun(new SignedUpdates(run.previous(), run.updates(), new byte[Signatures.SIGNATURE_BYTES]))
                : honest;
    }

    @Override
    public void heard(Notice notice) {
        if (notice.hasExited()) {
            sentTo.remove(notice.getExited());
        }
    }

    /** The engine answers these refusals as it would a referee's: with a new session, or with another mirror. */
    @Override
    long act() {
        if (getawayPending && getaway == Getaway.LEAVES_AND_COMES_BACK && !leaveSent && round > oddRound) {
            leaveSent = true;
            secrets().extras().request(Request.newBuilder().setLeave(true));
        }
        if (getawayPending && round >= oddRound + ROUNDS_BEFORE_GETAWAY) {
            getawayPending = false;
            if (getaway == Getaway.DROPS_ITS_STREAM) {
                hangUp.run();
            } else {
                throw new RefusedException(
                        getaway == Getaway.MOVES_TO_ANOTHER_MIRROR ? Cause.MOVE : Cause.TIMED_OUT,
                        "the cheater is getting away");
            }
        }
        return getawayPending ? nowUs() + 5_000 : Long.MAX_VALUE;
    }
}
