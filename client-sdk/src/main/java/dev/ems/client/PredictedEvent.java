package dev.ems.client;

/**
 * A step in the life of an event that the game's predicted rules send. Each is {@code SHOWN} once, and later
 * {@code CONFIRMED} or {@code WITHDRAWN}.
 *
 * @param id the same for both steps
 */
public record PredictedEvent(long id, Record event, Status status) {
    /** What has become of the event. */
    public enum Status {
        /** This client has worked it out, or has just heard of it. Play its sound now. */
        SHOWN,
        /** It has happened on the referees. */
        CONFIRMED,
        /** It was a wrong guess. */
        WITHDRAWN
    }
}
