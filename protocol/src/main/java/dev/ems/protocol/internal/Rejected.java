package dev.ems.protocol.internal;

/** Bytes that cannot be used. It has no stack trace, since a flood of bad datagrams throws one each. */
public final class Rejected extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Drop reason;

    public Rejected(Drop reason, String detail) {
        super(detail, null, false, false);
        this.reason = reason;
    }

    public static Rejected malformed(String detail) {
        return new Rejected(Drop.MALFORMED, detail);
    }

    public Drop reason() {
        return reason;
    }
}
