package dev.ems.auth.account;

import dev.ems.platform.grid.SharedRateLimit;
import dev.ems.platform.keys.Passwords;
import dev.ems.platform.keys.SecretTokens;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Creates accounts, and finds the one that a password, a device or an identity stands for. */
public final class Accounts {
    private static final int SHORTEST_DEVICE = 16;
    private static final int LONGEST_DEVICE = 256;

    private record WithPassword(long id, String name, String passwordHash) {}

    private final JdbcClient jdbc;
    private final SharedRateLimit failures;

    public Accounts(JdbcClient jdbc, SharedRateLimit failures) {
        this.jdbc = jdbc;
        this.failures = failures;
    }

    public StoredAccount register(String givenName, String password) {
        String name = AccountNames.checked(givenName);
        return jdbc.sql(
                        "INSERT INTO accounts (name, name_key, password_hash) VALUES (?, ?, ?) ON CONFLICT (name_key) DO NOTHING RETURNING id, name")
                .params(name, AccountNames.key(name), Passwords.hash(password))
                .query(StoredAccount.class)
                .optional()
                .orElseThrow(() -> taken(name));
    }

    /** Gives an account a name of its own and a password. It keeps its avatars, and its other ways in. */
    public StoredAccount upgrade(StoredAccount guest, String givenName, String password) {
        String name = AccountNames.checked(givenName);
        try {
            return jdbc.sql(
                            "UPDATE accounts SET name = ?, name_key = ?, password_hash = ? WHERE id = ? AND password_hash IS NULL RETURNING id, name")
                    .params(name, AccountNames.key(name), Passwords.hash(password), guest.id())
                    .query(StoredAccount.class)
                    .optional()
                    .orElseThrow(
                            () -> new RefusedException(Cause.INVALID_REQUEST, "the account has a password already"));
        } catch (DuplicateKeyException e) {
            throw taken(name);
        }
    }

    private static RefusedException taken(String name) {
        return new RefusedException(Cause.NAME_TAKEN, "the name '" + name + "' is taken; choose another");
    }

    public StoredAccount authenticate(String name, String password) {
        String key = AccountNames.key(AccountNames.checked(name));
        failures.take(key);
        Optional<WithPassword> stored = jdbc.sql("SELECT id, name, password_hash FROM accounts WHERE name_key = ?")
                .param(key)
                .query(WithPassword.class)
                .optional();
        Passwords.check(password, stored.map(WithPassword::passwordHash));
        failures.refund(key);
        return new StoredAccount(stored.orElseThrow().id, stored.orElseThrow().name);
    }

    public StoredAccount guest(String name) {
        return jdbc.sql("INSERT INTO accounts (name) VALUES (?) RETURNING id, name")
                .param(shown(name))
                .query(StoredAccount.class)
                .single();
    }

    public StoredAccount ofDevice(String device, String name) {
        if (device.length() < SHORTEST_DEVICE || device.length() > LONGEST_DEVICE) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST,
                    "a device's secret has " + SHORTEST_DEVICE + " to " + LONGEST_DEVICE + " characters");
        }
        return findOrCreate("device", SecretTokens.hash(device), shown(name));
    }

    public StoredAccount of(OidcVerifier.Identity identity) {
        String name;
        try {
            name = shown(identity.name());
        } catch (RefusedException unfit) {
            name = shown("");
        }
        return findOrCreate("identity", identity.key(), name);
    }

    private StoredAccount findOrCreate(String column, Object value, String name) {
        return jdbc.sql("INSERT INTO accounts (name, " + column + ") VALUES (?, ?) ON CONFLICT (" + column
                        + ") DO UPDATE SET name = accounts.name RETURNING id, name")
                .params(name, value)
                .query(StoredAccount.class)
                .single();
    }

    private static String shown(String name) {
        return name.isEmpty()
                ? "guest-" + ThreadLocalRandom.current().nextInt(100_000, 1_000_000)
                : AccountNames.checked(name);
    }
}
