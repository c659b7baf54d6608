package dev.ems.client.internal.engine;

import dev.ems.client.LinkStats;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.exchange.SlipLog;
import dev.ems.protocol.internal.proto.LinkRules;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Another player in the area of interest: its simulated avatar, and the state of the pair. */
final class Neighbour<A extends Record, I extends Record> {
    /** Enough for both ends to prove their addresses and to be introduced, on the slowest path. */
    private static final int INTRODUCTION_ROUNDS = 60;

    final int id;
    final String name;
    final Timeline<A, I> timeline;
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
    long newestRelayed;

    @Nullable
    SlipLog slips;

    /** How many more of its slips may turn out to be unknown to the referees. */
    @Nullable
    TokenBucket unknownSlips;

    /** When to fetch its avatar once more, since turns were thrown away that the referees may yet run. */
    long recheckAtUs = Long.MAX_VALUE;

    boolean keepsBeingCorrected;
    int commits;
    int lateCommits;
    /** When to ask the referee for the avatar, should an input still be missing then. */
    long askUs = Long.MAX_VALUE;

    private @Nullable SlipOutbox outbox;

    Neighbour(int id, String name, Timeline<A, I> timeline, LinkRules rules) {
        this.id = id;
        this.name = name;
        this.timeline = timeline;
        this.health = new LinkHealth(rules);
        this.enteredRound = timeline.settledRound();
    }

    /** Made on first use, since an open world needs none. */
    SlipOutbox outbox() {
        if (outbox == null) {
            outbox = new SlipOutbox();
        }
        return outbox;
    }

    /** One way, over the direct link; 0 until that has been measured. */
    long delayUs() {
        return link == null ? 0 : Math.max(0, link.roundTripUs() / 2);
    }

    /** Whether its reveal for a turn has come directly, or else its commitment. */
    boolean has(long turn, boolean reveal) {
        return slips != null
                && (slips.at(turn, 0, true).isPresent()
                        || (!reveal && slips.at(turn, 0, false).isPresent()));
    }

    boolean isDirect() {
        return link != null && link.phase() == PeerLink.Phase.DIRECT;
    }

    /** Whether it is on the relay, and not just because the pair is new. */
    boolean staysRelayed() {
        return link == null
                ? timeline.newestRound() - enteredRound > INTRODUCTION_ROUNDS
                : link.phase() == PeerLink.Phase.IDLE;
    }

    LinkStats.Peer stats() {
        long roundTripUs = link == null ? -1 : link.roundTripUs();
        return new Stats.PeerStats(
                id,
                isDirect(),
                roundTripUs < 0 ? Optional.empty() : Optional.of(Stats.micros(roundTripUs)),
                health.loss());
    }
}
