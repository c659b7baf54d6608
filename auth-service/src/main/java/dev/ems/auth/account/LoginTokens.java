package dev.ems.auth.account;

import static dev.ems.platform.keys.SecretTokens.hash;

import dev.ems.platform.keys.SecretTokens;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.LoginReply;
import java.time.Duration;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Opaque login tokens. They are stored hashed, and expire by the database's clock, which all replicas share. */
public final class LoginTokens {

    private final JdbcClient jdbc;
    private final Duration lifetime;

    public LoginTokens(JdbcClient jdbc, Duration lifetime) {
        this.jdbc = jdbc;
        this.lifetime = lifetime;
    }

    public LoginReply open(StoredAccount account) {
        String token = SecretTokens.next();
        jdbc.sql("INSERT INTO login_tokens (hash, account, expires_at) VALUES (?, ?, now() + ? * interval '1 second')")
                .params(hash(token), account.id(), lifetime.toSeconds())
                .update();
        return reply(account, token);
    }

    /** Starts a token's life anew. */
    public LoginReply renew(String token) {
        jdbc.sql(
                        "UPDATE login_tokens SET expires_at = now() + ? * interval '1 second' WHERE hash = ? AND expires_at > now()")
                .params(lifetime.toSeconds(), hash(token))
                .update();
        return reply(accountOf(token), token);
    }

    /** Returns false if there was no such token. */
    public boolean revoke(String token) {
        return jdbc.sql("DELETE FROM login_tokens WHERE hash = ?")
                        .param(hash(token))
                        .update()
                == 1;
    }

    private static LoginReply reply(StoredAccount account, String token) {
        return LoginReply.newBuilder()
                .setAccount(account.id())
                .setName(account.name())
                .setToken(token)
                .build();
    }

    /** Throws {@link RefusedException} for a token that is unknown or has expired. */
    public StoredAccount accountOf(String token) {
        return jdbc.sql("""
                        SELECT id, name FROM login_tokens JOIN accounts ON id = account
                        WHERE hash = ? AND expires_at > now()""")
                .param(hash(token))
                .query((row, index) -> new StoredAccount(row.getLong(1), row.getString(2)))
                .optional()
                .orElseThrow(() ->
                        new RefusedException(Cause.LOGIN_EXPIRED, "the login is unknown or has expired; log in again"));
    }

    /** Deletes a batch of expired tokens, small enough to finish within the socket timeout. */
    public void forgetExpired() {
        jdbc.sql("""
                        DELETE FROM login_tokens
                        WHERE hash IN (SELECT hash FROM login_tokens WHERE expires_at <= now() LIMIT 50000)""").update();
    }
}
