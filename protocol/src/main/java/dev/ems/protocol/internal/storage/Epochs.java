package dev.ems.protocol.internal.storage;

import dev.ems.protocol.internal.proto.Epoch;

/** The stored form of a world's epochs. */
public final class Epochs {
    public static final int FORMAT = 1;

    private Epochs() {}

    /** The epoch after which nobody runs the world. */
    public static Epoch closing(long number) {
        return Epoch.newBuilder().setFormat(FORMAT).setNumber(number).build();
    }
}
