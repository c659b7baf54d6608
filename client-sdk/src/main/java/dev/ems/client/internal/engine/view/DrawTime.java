package dev.ems.client.internal.engine.view;

import dev.ems.protocol.internal.codec.ViewLag;

/**
 * The instants that one view shows.
 *
 * @param ownUs the world time at which the player's own avatar is drawn, with all that is predicted
 * @param neighbourDelayUs how much earlier neighbours are drawn, in a game that rewinds
 * @param entityDelayUs how much earlier the entities without a motion rule are drawn
 */
public record DrawTime(long ownUs, long neighbourDelayUs, long entityDelayUs) {
    public long neighboursUs() {
        return ownUs - neighbourDelayUs;
    }

    public long entitiesUs() {
        return ownUs - entityDelayUs;
    }

    /** The claim for an input that answers this view, in a round that starts at a world time. */
    public ViewLag lagAt(long roundStartUs) {
        return new ViewLag(millis(roundStartUs - ownUs), millis(neighbourDelayUs), millis(entityDelayUs));
    }

    private static int millis(long us) {
        return (int) Math.max(0, Math.min(ViewLag.MAX_MS, (us + 500) / 1000));
    }
}
