package dev.ems.client;

/** Why a call failed or a session ended. Later versions may add reasons. */
public enum Reason {
    /** A service cannot be reached, or is busy. The same call may succeed soon. */
    UNAVAILABLE,
    /** Too many logins or wrong passwords. The same call may succeed in a minute. */
    RATE_LIMITED,
    /** The server's certificate is not from the certificate authority that the client was given. */
    UNTRUSTED_SERVER,
    INVALID_REQUEST,
    NAME_TAKEN,
    WRONG_CREDENTIALS,
    LOGIN_EXPIRED,
    UNKNOWN_WORLD,
    WORLD_FULL,
    WORLD_CLOSED,
    BANNED,
    /** The account's paid time has run out. */
    NOT_ENTITLED,
    ACCOUNT_DELETED,
    PROTOCOL_MISMATCH,
    GAME_MISMATCH,
    TICKET_EXPIRED,
    /** The ticket is from another cluster, or for another client. */
    TICKET_FOREIGN,
    AVATAR_UNREADABLE,
    /** The player closed the session, or the client. */
    LEFT,
    /** The account joined again from elsewhere, or moved to another world. */
    REPLACED,
    CONVICTED,
    /** The player held up too many turns. It is not banned, and may join again. */
    STALLED,
    /** No mirror could be reached for two minutes, or the world forgot the session. */
    TIMED_OUT,
    /** The client stopped reading what its referee sent. */
    TOO_SLOW,
    /** The game's code threw, on the referees or in this client. */
    GAME_FAILED,
    /** The server gave a reason that this version of the SDK does not know. */
    UNKNOWN
}
