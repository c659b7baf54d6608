package dev.ems.game;

/**
 * A thing that the referees own, such as a pickup. Players see it when it is within their area of interest.
 *
 * @param <T> its state
 */
public record Entity<T extends Record>(long id, Position position, T state) {}
