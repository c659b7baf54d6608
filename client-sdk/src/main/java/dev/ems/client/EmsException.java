package dev.ems.client;

/** A failure, with a reason for programs and a message for people. */
public final class EmsException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Reason reason;
    private final boolean outcomeUnknown;

    public EmsException(Reason reason, String message) {
        this(reason, message, false);
    }

    public EmsException(Reason reason, String message, boolean outcomeUnknown) {
        super(message);
        this.reason = reason;
        this.outcomeUnknown = outcomeUnknown;
    }

    /** Whether the command that failed may have taken effect all the same. If not, it surely has not. */
    public boolean isOutcomeUnknown() {
        return outcomeUnknown;
    }

    public Reason reason() {
        return reason;
    }

    public boolean isRetryable() {
        return reason == Reason.UNAVAILABLE;
    }
}
