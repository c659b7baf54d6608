package dev.ems.game;

/**
 * Gives the state to draw between two rounds. Referees run it too when they rewind, so it must be deterministic.
 *
 * @param <T> an avatar, or an entity's state
 */
@FunctionalInterface
public interface Blend<T extends Record> {
    /** {@code part} is above 0 and below 1. */
    T between(T from, T to, double part);
}
