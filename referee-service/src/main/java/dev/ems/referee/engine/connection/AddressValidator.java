package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.link.PlayerToReferee;
import java.net.InetSocketAddress;
import java.util.OptionalLong;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Where a client's datagrams go: down its control stream at first, and by UDP once it has answered a challenge at its
 * address. A forged source address therefore attracts no traffic, and peers are only ever sent to a proven one.
 */
final class AddressValidator {
    private static final long CHALLENGE_EVERY_US = 100_000;

    private @Nullable InetSocketAddress proven;
    private @Nullable InetSocketAddress candidate;
    private long challenge;
    private long challengeAtUs = Long.MIN_VALUE;
    private boolean tunnelled = true;

    /**
     * Notes where the newest datagram came from.
     *
     * @return a challenge to send back to that address, if one is due
     */
    OptionalLong arrived(
            @Nullable InetSocketAddress from, PlayerToReferee message, RandomGenerator entropy, long nowUs) {
        if (from != null && from.equals(candidate) && message.answer().equals(OptionalLong.of(challenge))) {
            proven = from;
        }
        boolean known = from != null && from.equals(proven);
        if (!message.probe() && (from == null || known)) {
            tunnelled = from == null;
        }
        if (from == null || (known && !message.probe()) || nowUs < challengeAtUs) {
            return OptionalLong.empty();
        }
        if (!from.equals(candidate)) {
            candidate = from;
            challenge = entropy.nextLong();
        }
        challengeAtUs = nowUs + CHALLENGE_EVERY_US;
        return OptionalLong.of(challenge);
    }

    /** Null for the control stream. */
    @Nullable
    InetSocketAddress destination() {
        return tunnelled ? null : proven;
    }
}
