package dev.ems.auth.account;

import dev.ems.platform.database.SearchNames;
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
        return named(
                        "INSERT INTO accounts (name, name_key, search_name, skeleton, small_skeleton, password_hash) VALUES (:name, :key, :search, :skeleton, :small, :hash) ON CONFLICT DO NOTHING",
                        name,
                        password)
                .query(StoredAccount.class)
                .optional()
                .orElseThrow(() -> taken(name));
    }

    /** A unique index settles a race between two new names. It cannot cover the older ones, so those are looked up. */
    private JdbcClient.StatementSpec named(String sql, String name, String password) {
        String skeleton = AccountNames.skeleton(name);
        String small = AccountNames.smallSkeleton(name);
        if (jdbc.sql("SELECT EXISTS (SELECT FROM accounts WHERE skeleton = ? OR small_skeleton = ?)")
                .params(skeleton, small)
                .query(Boolean.class)
                .single()) {
            throw taken(name);
        }
        return jdbc.sql(sql + " RETURNING id, name")
                .param("name", name)
                .param("key", AccountNames.key(name))
                .param("search", SearchNames.of(name))
                .param("skeleton", skeleton)
                .param("small", small)
                .param("hash", Passwords.hash(password));
    }

    /** Gives an account a name of its own and a password. It keeps its avatars, and its other ways in. */
    public StoredAccount upgrade(StoredAccount guest, String givenName, String password) {
        String name = AccountNames.checked(givenName);
        try {
            return named("""
        UPDATE accounts
        SET name = :name, name_key = :key, search_name = :search, skeleton = :skeleton, predates_skeletons = false,
            small_skeleton = :small, password_hash = :hash
        WHERE id = :id AND password_hash IS NULL""", name, password)
                    .param("id", guest.id())
                    .query(StoredAccount.class)
                    .optional()
                    .orElseThrow(
                            () -> new RefusedException(Cause.INVALID_REQUEST, "the account has a password already"));
        } catch (DuplicateKeyException e) {
            throw taken(name);
        }
    }

    private static RefusedException taken(String name) {
        return new RefusedException(
                Cause.NAME_TAKEN, "the name '" + name + "' is taken, or looks like one that is; choose another");
    }

    public StoredAccount authenticate(String name, String password) {
        String key = AccountNames.key(AccountNames.composed(name));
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
        String shown = shown(name);
        return jdbc.sql("INSERT INTO accounts (name, search_name) VALUES (?, ?) RETURNING id, name")
                .params(shown, SearchNames.of(shown))
                .query(StoredAccount.class)
                .single();
    }

    public StoredAccount ofDevice(String device, String name) {
        if (device.length() < SHORTEST_DEVICE || device.length() > LONGEST_DEVICE) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST,
                    "a device's secret has " + SHORTEST_DEVICE + " to " + LONGEST_DEVICE + " characters");
        }
        byte[] hash = SecretTokens.hash(device);
        // A known device sends the name that it has always had, which the rules for new names may refuse.
        return jdbc.sql("SELECT id, name FROM accounts WHERE device = ?")
                .param(hash)
                .query(StoredAccount.class)
                .optional()
                .orElseGet(() -> findOrCreate("device", hash, shown(name)));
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
        return jdbc.sql("INSERT INTO accounts (name, search_name, " + column + ") VALUES (?, ?, ?) ON CONFLICT ("
                        + column + ") DO UPDATE SET name = accounts.name RETURNING id, name")
                .params(name, SearchNames.of(name), value)
                .query(StoredAccount.class)
                .single();
    }

    private static String shown(String name) {
        return name.isEmpty()
                ? "guest-" + ThreadLocalRandom.current().nextInt(100_000, 1_000_000)
                : AccountNames.checked(name);
    }
}
