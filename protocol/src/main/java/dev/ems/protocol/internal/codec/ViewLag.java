package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;

/**
 * How far in the past a player's view was when it gave an input.
 *
 * @param frameMs from the instant at which its own avatar was drawn to the start of the input's round
 * @param neighbourMs how much earlier than that its neighbours were drawn
 * @param entityMs the same for the entities that have no motion rule
 */
public record ViewLag(int frameMs, int neighbourMs, int entityMs) {
    /** What fits two bytes. */
    public static final int MAX_MS = 16_383;

    /** An input waits for up to a round, and the view that it answers is up to this much older. */
    public static final int FRAME_MS = 20;

    /** Referees let each delay change by this share of the time that passes. An honest client stays well below it. */
    public static final double MAX_DRIFT = 0.12;

    void write(WireWriter out) {
        out.varint(frameMs).varint(neighbourMs).varint(entityMs);
    }

    static ViewLag read(WireReader in) {
        return new ViewLag(in.count(MAX_MS), in.count(MAX_MS), in.count(MAX_MS));
    }
}
