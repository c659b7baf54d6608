package dev.ems.master.operator;

import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.grid.SharedRateLimit;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.Passwords;
import dev.ems.platform.keys.SecretTokens;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.RefusedException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Operators' passwords and tokens. There is no default password: the first admin signs in with the keys' token. */
public final class Operators {
    /** No stored operator can have this name. */
    private static final Operator KEY_HOLDER = new Operator("(admin token)", Operator.Role.ADMIN);

    private static final int FAILURES_PER_MINUTE = 10;
    private final JdbcClient jdbc;
    private final Optional<byte[]> adminToken;
    private final SharedRateLimit failures;

    public Operators(JdbcClient jdbc, ClusterKeys keys, ServiceDirectory directoryService) {
        this.jdbc = jdbc;
        this.adminToken = keys.adminToken().map(SecretTokens::hash);
        this.failures = new SharedRateLimit(directoryService, "failed sign-ins", FAILURES_PER_MINUTE);
    }

    /** Returns a token that lasts twelve hours. Throws {@link RefusedException} for a wrong name or password. */
    public String signIn(String name, String password, String address) {
        List<String> limited = List.of("from " + address, "as " + name);
        limited.forEach(failures::take);
        Passwords.check(
                password,
                WorldStore.isName(name)
                        ? jdbc.sql("SELECT password_hash FROM operators WHERE name = ?")
                                .param(name)
                                .query((row, index) -> row.getString(1))
                                .optional()
                        : Optional.empty());
        limited.forEach(failures::refund);
        String token = SecretTokens.next();
        jdbc.sql("""
    WITH expired AS (DELETE FROM operator_tokens WHERE expires_at < now())
    INSERT INTO operator_tokens VALUES (?, ?, now() + interval '12 hours')""").params(SecretTokens.hash(token), name).update();
        return token;
    }

    public void signOut(String token) {
        jdbc.sql("DELETE FROM operator_tokens WHERE hash = ?")
                .param(SecretTokens.hash(token))
                .update();
    }

    public Optional<Operator> holderOf(String token) {
        byte[] hash = SecretTokens.hash(token);
        return adminToken
                .filter(known -> MessageDigest.isEqual(known, hash))
                .map(known -> KEY_HOLDER)
                .or(() -> jdbc.sql(
                                "SELECT name, role FROM operator_tokens JOIN operators ON name = operator WHERE hash = ? AND expires_at > now()")
                        .param(hash)
                        .query(Operator.class)
                        .optional());
    }

    public List<Operator> all() {
        return jdbc.sql("SELECT name, role FROM operators ORDER BY name")
                .query(Operator.class)
                .list();
    }

    /** Adds an operator, or replaces one and signs it out everywhere. */
    public void put(Operator operator, String password) {
        Require.that(WorldStore.isName(operator.name()), "an operator's name " + WorldStore.NAME_RULE);
        remove(operator.name());
        jdbc.sql("INSERT INTO operators VALUES (?, ?, ?)")
                .params(operator.name(), operator.role().name(), Passwords.hash(password))
                .update();
    }

    public boolean remove(String name) {
        return jdbc.sql("DELETE FROM operators WHERE name = ?").param(name).update() == 1;
    }
}
