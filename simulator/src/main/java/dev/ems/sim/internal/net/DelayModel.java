package dev.ems.sim.internal.net;

import java.util.Arrays;

/** One-way delays between hosts. */
public interface DelayModel {

    long delayUs(SimHost from, SimHost to);

    long longestUs();

    /**
     * A delay from each site to each.
     *
     * @param accessUs what a player's own line adds, at each end that is a player
     */
    record Table(long[][] delaysUs, long accessUs) implements DelayModel {
        @Override
        public long delayUs(SimHost from, SimHost to) {
            return delaysUs[from.site()][to.site()]
                    + (from.kind() == SimHost.Kind.PLAYER ? accessUs : 0)
                    + (to.kind() == SimHost.Kind.PLAYER ? accessUs : 0);
        }

        @Override
        public long longestUs() {
            return Arrays.stream(delaysUs).flatMapToLong(Arrays::stream).max().orElse(0) + 2 * accessUs;
        }
    }

    /** The EMS paper's kind of network: one delay for each kind of link. The services stand as one more mirror. */
    record Uniform(long peerUs, long mirrorUs, long linkUs) implements DelayModel {
        @Override
        public long delayUs(SimHost from, SimHost to) {
            boolean fromPlayer = from.kind() == SimHost.Kind.PLAYER;
            boolean toPlayer = to.kind() == SimHost.Kind.PLAYER;
            return fromPlayer && toPlayer ? peerUs : fromPlayer || toPlayer ? mirrorUs : linkUs;
        }

        @Override
        public long longestUs() {
            return Math.max(peerUs, Math.max(mirrorUs, linkUs));
        }
    }
}
