package dev.ems.auth.account;

import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.LoginReply;
import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Opaque login tokens. They are stored hashed, and expire by the database's clock, which all replicas share. */
public final class Logins {
    private static final int TOKEN_BYTES = 32;

    private final SecureRandom random = new SecureRandom();
    private final JdbcClient jdbc;
    private final Duration lifetime;

    public Logins(JdbcClient jdbc, Duration lifetime) {
        this.jdbc = jdbc;
        this.lifetime = lifetime;
    }

    public LoginReply open(Account account) {
        String token = Base64.getUrlEncoder().withoutPadding().encodeToString(Hashes.randomBytes(random, TOKEN_BYTES));
        jdbc.sql("INSERT INTO login_tokens (hash, account, expires_at) VALUES (?, ?, now() + ? * interval '1 second')")
                .params(hash(token), account.id(), lifetime.toSeconds())
                .update();
        return LoginReply.newBuilder()
                .setAccount(account.id())
                .setName(account.name())
                .setToken(token)
                .build();
    }

    /** Throws {@link Refused} for a token that is unknown or has expired. */
    public Account accountOf(String token) {
        return jdbc.sql("""
                        SELECT id, name FROM login_tokens JOIN accounts ON id = account
                        WHERE hash = ? AND expires_at > now()""")
                .param(hash(token))
                .query((row, index) -> new Account(row.getLong(1), row.getString(2)))
                .optional()
                .orElseThrow(
                        () -> new Refused(Cause.LOGIN_EXPIRED, "the login is unknown or has expired; log in again"));
    }

    /** Deletes a batch of expired tokens, small enough to finish within the socket timeout. */
    public void forgetExpired() {
        jdbc.sql("""
                        DELETE FROM login_tokens
                        WHERE hash IN (SELECT hash FROM login_tokens WHERE expires_at <= now() LIMIT 50000)""").update();
    }

    private static byte[] hash(String token) {
        return Hashes.sha256(token.getBytes(StandardCharsets.UTF_8));
    }
}
