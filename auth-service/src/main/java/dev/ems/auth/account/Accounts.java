package dev.ems.auth.account;

import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.Cause;
import java.text.Normalizer;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.security.crypto.argon2.Argon2PasswordEncoder;
import org.springframework.security.crypto.password.PasswordEncoder;

/** Creates accounts and checks passwords. */
public final class Accounts {
    private static final int SHORTEST_PASSWORD = 8;
    private static final int LONGEST_PASSWORD = 256;
    private static final int MEMORY_KIB = 19 * 1024;
    private static final int PASSES = 2;
    private static final PasswordEncoder ARGON2ID = new Argon2PasswordEncoder(16, 32, 1, MEMORY_KIB, PASSES);
    /** Checked when a name is unknown, so that the answer takes as long as for a wrong password. */
    private static final String DECOY =
            "$argon2id$v=19$m=" + MEMORY_KIB + ",t=" + PASSES + ",p=1$" + "A".repeat(22) + "$" + "A".repeat(43);

    private record Stored(Account account, String passwordHash) {}

    private final JdbcClient jdbc;

    public Accounts(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    public Account register(String givenName, String password) {
        String name = Names.checked(givenName);
        if (password.length() < SHORTEST_PASSWORD || password.length() > LONGEST_PASSWORD) {
            throw new Refused(
                    Cause.INVALID_REQUEST,
                    "a password has " + SHORTEST_PASSWORD + " to " + LONGEST_PASSWORD + " characters");
        }
        return jdbc.sql("""
                        INSERT INTO accounts (name, name_key, password_hash) VALUES (?, ?, ?)
                        ON CONFLICT (name_key) DO NOTHING RETURNING id""")
                .params(name, Names.key(name), ARGON2ID.encode(composed(password)))
                .query((row, index) -> new Account(row.getLong(1), name))
                .optional()
                .orElseThrow(() -> new Refused(Cause.NAME_TAKEN, "the name '" + name + "' is taken; choose another"));
    }

    public Account authenticate(String name, String password) {
        Optional<Stored> stored = jdbc.sql("SELECT id, name, password_hash FROM accounts WHERE name_key = ?")
                .param(Names.key(Names.checked(name)))
                .query((row, index) -> new Stored(new Account(row.getLong(1), row.getString(2)), row.getString(3)))
                .optional();
        boolean matches = password.length() <= LONGEST_PASSWORD
                && ARGON2ID.matches(
                        composed(password), stored.map(Stored::passwordHash).orElse(DECOY));
        if (!matches || stored.isEmpty()) {
            throw new Refused(Cause.WRONG_CREDENTIALS, "the name or the password is wrong");
        }
        return stored.get().account();
    }

    public Account guest(String givenName) {
        String name = givenName.isEmpty()
                ? "guest-" + ThreadLocalRandom.current().nextInt(100_000, 1_000_000)
                : Names.checked(givenName);
        return jdbc.sql("INSERT INTO accounts (name) VALUES (?) RETURNING id")
                .param(name)
                .query((row, index) -> new Account(row.getLong(1), name))
                .single();
    }

    /** Keyboards differ in how they encode an accented letter. */
    private static String composed(String password) {
        return Normalizer.normalize(password, Normalizer.Form.NFC);
    }
}
