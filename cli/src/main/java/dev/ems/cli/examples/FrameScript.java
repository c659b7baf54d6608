package dev.ems.cli.examples;

import dev.ems.sim.internal.cluster.SimClient;
import java.util.Map;

/** Plays every player of a run as a render loop would, and measures what they see. */
interface FrameScript<A extends Record, I extends Record> {
    long FRAME_US = 16_667;

    void frame(SimClient<A, I> client, long nowUs);

    /** Forgets what has been measured. */
    void restart();

    Map<String, Object> figures();
}
