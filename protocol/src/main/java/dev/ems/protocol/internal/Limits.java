package dev.ems.protocol.internal;

/** The protocol's limits, each with its reason. */
public final class Limits {
    /** Signed into every update and checked at every join. */
    public static final int PROTOCOL_VERSION = 1;

    /** Fits the smallest IPv6 path with room for a tunnel, so a datagram is never fragmented. */
    public static final int DATAGRAM_BYTES = 1200;

    /** In interest radii. A neighbour stays in view a little further than it comes into view, so it does not flicker. */
    public static final double LINE_OF_SIGHT = 1.1;

    /** IPv4 and UDP, for counting traffic. */
    public static final int IP_HEADER_BYTES = 28;

    /** With the secret input, lets an update and its repeats share one datagram. */
    public static final int INPUT_BYTES = 128;

    public static final int SECRET_INPUT_BYTES = 64;

    /** A commitment or a reveal: room for an input, and for a vote on everyone in a full NEO world. */
    public static final int TURN_MESSAGE_BYTES = 512;

    /** The most updates under one signature: the newest and its repeats. */
    public static final int RUN_UPDATES = 4;

    /** Commands go to every mirror, so one player must not be able to fill a batch. */
    public static final int COMMAND_BYTES = 4096;

    /** Commands that a session may have sent and not yet seen confirmed. */
    public static final int PENDING_COMMANDS = 256;

    /** One avatar, secret, entity, event or world state. It crosses several datagrams if need be. */
    public static final int RECORD_BYTES = 64 * 1024;

    /**
     * An avatar or a secret in the stored form, which names every field. The two travel in a hello, and a message from a
     * player holds 512 KiB.
     */
    public static final int SAVED_RECORD_BYTES = 240 * 1024;

    /** Any other record in the stored form. */
    public static final int STORED_RECORD_BYTES = 2 * 1024 * 1024;

    /**
     * All of a world's entities in the stored form. With the players and the world's state, a snapshot comes to some 52
     * MiB at most. A message between mirrors holds 64, which leaves room for the batches that a hand-over carries.
     */
    public static final int STORED_ENTITIES_BYTES = 24 * 1024 * 1024;

    /** All of a world's players in the stored form, with those who have left lately. */
    public static final int STORED_PLAYERS_BYTES = 24 * 1024 * 1024;

    /** Past this, a world takes nobody new, so that the avatars in it have room to grow. */
    public static final int JOINING_PLAYERS_BYTES = 20 * 1024 * 1024;

    /** How deep records and lists may nest, which bounds a decoder's stack. */
    public static final int RECORD_DEPTH = 16;

    /** Unacknowledged bytes on a reliable channel, and those that wait for it and cannot be replaced or dropped. */
    public static final int RELIABLE_BACKLOG_BYTES = 2 * 1024 * 1024;

    /** How long updates are kept, in rounds: for replay after a correction, and as proof for the master. */
    public static final int HISTORY_ROUNDS = 256;

    /** How many rounds before its own an update may arrive. It is the depth of the jitter buffer. */
    public static final int EARLY_ROUNDS = 32;

    /** The address that a referee observed, and a few local ones. Bounds whom a player can make others probe. */
    public static final int ENDPOINTS = 4;

    /** Shorter rounds would leave the history above under three seconds. */
    public static final int MIN_ROUND_US = 10_000;

    public static final int MAX_ROUND_US = 1_000_000;

    /** How long before its round closes a client aims its update to arrive, on a link without jitter. */
    public static final long SEND_MARGIN_US = 8_000;

    /** Every mirror hashes each entity in every round. */
    public static final int ENTITIES = 50_000;

    /** Events in one round. Each waits in the channel of every player that it reaches. */
    public static final int EVENTS_PER_ROUND = 20_000;

    /** A referee's pause between datagrams to a client that needs nothing. */
    public static final long HEARTBEAT_US = 600_000;

    /** For this long after a link has lost a datagram, a turn message on it is sent twice. */
    public static final long LOSS_REMEMBERED_US = 30_000_000;

    /** How long a held input stands without another update. Two keep-alives in a row may be lost. */
    public static final long HOLD_US = 3 * HEARTBEAT_US + 100_000;

    /** The past states that a world keeps for rewinding, in the stored form. They travel with a snapshot. */
    public static final int REWIND_BYTES = 8 * 1024 * 1024;

    /** A ticket only has to last from the auth service to a mirror. */
    public static final long TICKET_LIFETIME_MS = 60_000;

    /** Far above any real count, and low enough that sums of rounds cannot overflow. */
    public static final long MAX_ROUND = 1L << 42;

    private Limits() {}
}
