package dev.ems.client;

import java.util.Optional;

/** A world that a player can join. */
public interface WorldInfo {
    String name();

    int players();

    int capacity();

    /** Empty if it may be anywhere. */
    String region();

    /** The code to give to friends, if the world is private. */
    Optional<String> code();
}
