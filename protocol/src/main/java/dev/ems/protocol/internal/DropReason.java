package dev.ems.protocol.internal;

/** Why something that arrived was thrown away. */
public enum DropReason {
    TRUNCATED,
    OVERSIZED,
    UNKNOWN_KIND,
    UNKNOWN_LINK,
    /** The link's authentication failed. */
    FORGED,
    REPLAYED,
    MALFORMED,
    RATE,
    BAD_SIGNATURE,
    /** An update for a round too far ahead. */
    EARLY,
    /** An update whose round has passed and whose place a newer one has taken. */
    SUPERSEDED,
    /** From an address that no referee introduced. */
    FOREIGN_ADDRESS,
    /** An input that a game gave to a session that was leaving or had ended. */
    SESSION_OVER,
    /** A caller that did not make its request, or take its answer, in time. */
    SILENT,
    /** A queue or table was at its limit. */
    OVERFLOW
}
