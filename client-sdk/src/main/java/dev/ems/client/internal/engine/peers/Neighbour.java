package dev.ems.client.internal.engine.peers;

import dev.ems.client.LinkStats;
import dev.ems.client.internal.engine.prediction.AvatarTimeline;
import dev.ems.client.internal.engine.prediction.RoundTimeline;
import dev.ems.client.internal.engine.prediction.TurnTimeline;
import dev.ems.client.internal.engine.view.StatsSnapshot;
import dev.ems.protocol.internal.proto.LinkRules;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Another player in the area of interest: its simulated avatar, and the state of the pair. */
public final class Neighbour<A extends Record, I extends Record> {
    /** Enough for both ends to prove their addresses and to be introduced, on the slowest path. */
    private static final int INTRODUCTION_ROUNDS = 60;

    public final int id;
    public final String name;
    public final AvatarTimeline<A, I> timeline;
    final LinkHealth health;
    /** Updates up to this round are from before it came into view. */
    final long enteredRound;

    /** Inputs that came directly for rounds that this client has not reached. How far ahead one may be bounds them. */
    final NavigableMap<Long, byte[]> early = new TreeMap<>();

    @Nullable
    PeerLink link;
    /** Whether the present referee has named it. After a resume, those that it does not name have gone. */
    boolean listed = true;

    boolean withinBudget = true;
    /** By the game's visibility rule, as far as this client can tell. */
    boolean seesOwnPlayer = true;

    boolean takesSpacedUpdates;
    long newestRelayed;

    /** When to fetch its avatar once more, since turns were thrown away that the referees may yet run. */
    long recheckAtUs = Long.MAX_VALUE;

    boolean keepsBeingCorrected;
    /** How many rounds behind this client its last update came. A held input is run as far behind. */
    long lagRounds = 3;

    /** When to ask the referee for the avatar, should an input still be missing then. */
    long askAtUs = Long.MAX_VALUE;

    private @Nullable PeerTurns turns;

    Neighbour(int id, String name, AvatarTimeline<A, I> timeline, LinkRules rules) {
        this.id = id;
        this.name = name;
        this.timeline = timeline;
        this.health = new LinkHealth(rules);
        if (timeline instanceof TurnTimeline) {
            health.expectSpacedUpdates();
        }
        this.enteredRound = timeline.settledRound();
    }

    /** Made on first use, since an open world needs none. */
    public PeerTurns turns() {
        if (turns == null) {
            turns = new PeerTurns();
        }
        return turns;
    }

    /** It has shown a turn message that the referees lack. Too many of those end its direct link. */
    public void countUnknownTurnMessage(long nowUs) {
        keepsBeingCorrected |= !turns().countUnknown(nowUs);
    }

    /** Does nothing unless there is a direct link. */
    public void send(List<SignedTurnMessage> messages, long nowUs) {
        if (link != null) {
            link.send(messages, nowUs);
        }
    }

    /** One way, over the direct link; 0 until that has been measured. */
    public long delayUs() {
        return link == null ? 0 : Math.max(0, link.roundTripUs() / 2);
    }

    boolean isHolding() {
        return timeline instanceof RoundTimeline<A, I> rounds && rounds.isHolding();
    }

    /** With turns an update holds nothing, so one datagram in a few rounds will do for a peer who knows that. */
    public void spaceUpdates() {
        takesSpacedUpdates = true;
    }

    /** Whether its link has lost a datagram lately. A loss one way is taken as a sign of the other. */
    public boolean isLossy(long nowUs) {
        return link != null && link.isLossy(nowUs);
    }

    public boolean isDirect() {
        return link != null && link.phase() == PeerLink.Phase.DIRECT;
    }

    /** Whether it is on the relay, and not just because the pair is new. */
    public boolean staysRelayed() {
        return link == null
                ? timeline.newestRound() - enteredRound > INTRODUCTION_ROUNDS
                : link.phase() == PeerLink.Phase.IDLE;
    }

    public LinkStats.Peer stats() {
        long roundTripUs = link == null ? -1 : link.roundTripUs();
        return new StatsSnapshot.PeerStats(
                id,
                isDirect(),
                roundTripUs < 0 ? Optional.empty() : Optional.of(StatsSnapshot.micros(roundTripUs)),
                health.loss());
    }
}
