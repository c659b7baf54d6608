package dev.ems.protocol.internal;

/** Bytes that cannot be used. It has no stack trace, since a flood of bad datagrams throws one each. */
public final class RejectedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final DropReason reason;

    public RejectedException(DropReason reason, String detail) {
        super(detail, null, false, false);
        this.reason = reason;
    }

    public static RejectedException malformed(String detail) {
        return new RejectedException(DropReason.MALFORMED, detail);
    }

    public DropReason reason() {
        return reason;
    }
}
