package dev.ems.client;

/** A failure, with a reason for programs and a message for people. */
public final class EmsException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Reason reason;

    public EmsException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }

    public boolean isRetryable() {
        return reason == Reason.UNAVAILABLE;
    }
}
