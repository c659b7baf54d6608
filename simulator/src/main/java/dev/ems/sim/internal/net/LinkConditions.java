package dev.ems.sim.internal.net;

/**
 * What goes wrong on a link, in each direction separately.
 *
 * @param jitterUs each datagram takes up to this much longer, evenly drawn
 * @param loss the share of datagrams lost in the long run
 * @param burst the mean length of a run of losses; 1 makes them independent
 * @param duplicate the share that arrives twice
 * @param reorder the share that is held back by up to 100 ms, so that later ones overtake it
 */
public record LinkConditions(long jitterUs, double loss, double burst, double duplicate, double reorder) {
    public static final LinkConditions CALM = new LinkConditions(0, 0, 1, 0, 0);

    public LinkConditions {
        if (jitterUs < 0 || !(burst >= 1)) {
            throw new IllegalArgumentException("jitter cannot be negative, and a burst is 1 datagram at least");
        }
        for (double share : new double[] {loss, duplicate, reorder}) {
            if (!(share >= 0 && share <= 1)) {
                throw new IllegalArgumentException("a share of datagrams must be from 0 to 1, not " + share);
            }
        }
    }

    public LinkConditions withLoss(double share) {
        return new LinkConditions(jitterUs, share, burst, duplicate, reorder);
    }

    public boolean isCalm() {
        return jitterUs == 0 && loss == 0 && duplicate == 0 && reorder == 0;
    }

    /** Gilbert's two-state model: the chance of a loss, given what became of the datagram before. */
    double chanceOfLoss(boolean lastWasLost) {
        if (burst == 1 || loss == 1) {
            return loss;
        }
        double recovery = Math.min(1 / burst, (1 - loss) / loss);
        return lastWasLost ? 1 - recovery : recovery * loss / (1 - loss);
    }
}
