package dev.ems.auth;

import dev.ems.auth.account.LoginTokens;
import dev.ems.auth.account.StoredAccount;
import dev.ems.platform.work.LocalRateLimit;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Grant;
import java.util.function.Supplier;

/**
 * Limits the calls that carry a login token. They count against the token's account and not its address, so that nobody
 * can use up what a neighbour needs to stay in its world.
 */
final class CallLimits {
    /** An export reads all that an account has ever done, and counts as this many calls. */
    static final int EXPORT_COST = 20;

    private final LoginTokens logins;
    private final LocalRateLimit<Long> calls;
    private final LocalRateLimit<Long> tickets;
    private final LocalRateLimit<String> unknownTokens;

    CallLimits(LoginTokens logins, AuthProperties properties) {
        this.logins = logins;
        this.calls = new LocalRateLimit<>(properties.callsPerMinute());
        this.tickets = new LocalRateLimit<>(properties.ticketsPerMinute());
        this.unknownTokens = new LocalRateLimit<>(properties.callsPerMinute());
    }

    /** The token's account. Throws {@link RefusedException} if there is none, or if it has made too many calls. */
    StoredAccount charge(String token, String network, int cost) {
        StoredAccount account;
        try {
            account = logins.accountOf(token);
        } catch (RefusedException unknown) {
            chargeUnknownToken(network);
            throw unknown;
        }
        require(calls.take(account.id(), cost), "calls for this account");
        return account;
    }

    void chargeUnknownToken(String network) {
        require(unknownTokens.take(network, 1), "unknown logins from this address");
    }

    /** Only a ticket that is issued counts, since a client asks several times a second while its world wakes. */
    Grant chargeTicket(StoredAccount account, Supplier<Grant> issue) {
        require(tickets.take(account.id(), 1), "tickets for this account");
        try {
            return issue.get();
        } catch (RuntimeException e) {
            tickets.refund(account.id());
            throw e;
        }
    }

    private static void require(boolean allowed, String what) {
        if (!allowed) {
            throw new RefusedException(Cause.RATE_LIMITED, "too many " + what + "; try again in a minute");
        }
    }
}
