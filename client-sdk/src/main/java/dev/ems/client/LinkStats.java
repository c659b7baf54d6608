package dev.ems.client;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** How a session's links are doing. Counts run from the join. */
public interface LinkStats {

    /** The mirror that serves the session, or that last did. */
    String mirror();

    /** False while the session is finding another mirror. */
    boolean connected();

    /** Whether UDP is getting through to the referee. If not, rounds travel on the control stream. */
    boolean udp();

    Duration refereeRoundTrip();

    Duration roundLength();

    /** How the world's players exchange moves, such as {@code open} or {@code pipelined}. */
    String exchange();

    /** How many turns may be under way at once: the tuned p of {@code pipelined}. It is 0 in an open world. */
    int exchangeDepth();

    /** The tuned delay that the exchange allows for, such as Semi-Lock's D_max. Zero where it needs none. */
    Duration exchangeDelay();

    /** The newest round that all of the world's mirrors agree on. */
    long confirmedRound();

    /** Neighbours' updates that came first over a direct link. */
    long directUpdates();

    /** Neighbours' updates that came first through the referee. */
    long relayedUpdates();

    /** Avatars that the referee has set right. */
    long corrections();

    List<Peer> peers();

    /** What has been thrown away, by reason. */
    Map<String, Long> drops();

    /** The link to one neighbour. */
    interface Peer {
        int id();

        boolean direct();

        /** Empty until a direct link has measured it. */
        Optional<Duration> roundTrip();

        /** The share, from 0 to 1, of its recent datagrams that the direct link lost. */
        double loss();
    }
}
