package dev.ems.sim.internal.net;

/** One-way delays between hosts. */
public interface Geography {

    long delayUs(Host from, Host to);

    /** The EMS paper's kind of network: one delay for each kind of link. The services stand as one more mirror. */
    record Uniform(long peerUs, long mirrorUs, long linkUs) implements Geography {
        @Override
        public long delayUs(Host from, Host to) {
            boolean fromPlayer = from.kind() == Host.Kind.PLAYER;
            boolean toPlayer = to.kind() == Host.Kind.PLAYER;
            return fromPlayer && toPlayer ? peerUs : fromPlayer || toPlayer ? mirrorUs : linkUs;
        }
    }
}
