package dev.ems.client.internal.engine.peers;

import dev.ems.client.JoinOptions;
import dev.ems.protocol.internal.Limits;

/** Works out how many direct links fit a player's upload, from what its links have lately taken. */
public final class UploadBudget {
    /** An update of a small input, with its repeats and all headers. It stands in while links are new or idle. */
    private static final int UPDATE_BYTES = 160;

    /** What each update from a peer adds to the witness reports. */
    private static final int SIGHTING_BYTES = 20;

    private final int maxLinks;
    private final long bytesPerSecond;
    private long toPeersBytes;
    private long toRefereeBytes;
    private long sinceUs;
    private int links;
    private boolean overdrawn;

    public UploadBudget(JoinOptions options, long roundUs, long nowUs) {
        this.maxLinks = options.maxDirectLinks();
        this.bytesPerSecond = options.uploadBudget();
        this.sinceUs = nowUs;
        update(0, roundUs, nowUs);
    }

    public void countToPeer(int datagramBytes) {
        toPeersBytes += datagramBytes + Limits.IP_HEADER_BYTES;
    }

    public void countToReferee(int datagramBytes) {
        toRefereeBytes += datagramBytes + Limits.IP_HEADER_BYTES;
    }

    int links() {
        return links;
    }

    /** Call about once a second, with the number of links that have been open. */
    void update(int open, long roundUs, long nowUs) {
        double seconds = Math.max(1, nowUs - sinceUs) / 1e6;
        double leastPerLink = UPDATE_BYTES * 1e6 / roundUs;
        double sightings = SIGHTING_BYTES * 1e6 / roundUs;
        double perLink = Math.max(leastPerLink, open == 0 ? 0 : toPeersBytes / seconds / open) + sightings;
        double referee = Math.max(leastPerLink, toRefereeBytes / seconds - open * sightings);
        double fit = Math.max(0, (bytesPerSecond - referee) / perLink);
        // A link that is closed stays so for a minute, so one burst closes only one.
        int keptAnyway = overdrawn ? 0 : Math.min(links, open) - 1;
        links = (int) Math.min(maxLinks, Math.max(fit, keptAnyway));
        overdrawn = fit < open;
        toPeersBytes = 0;
        toRefereeBytes = 0;
        sinceUs = nowUs;
    }
}
