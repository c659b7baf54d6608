package dev.ems.referee.running;

/** What a mirror did not send or store, because the way was down or its queue was full. */
public enum UnsentKind {
    DATAGRAM,
    TUNNELLED_DATAGRAM,
    MIRROR_MESSAGE,
    MASTER_REPORT,
    LEASE_RENEWAL,
    USAGE,
    STORE_CALL
}
