package dev.ems.platform.keys;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.text.Normalizer;
import java.util.Optional;
import org.springframework.security.crypto.argon2.Argon2PasswordEncoder;
import org.springframework.security.crypto.password.PasswordEncoder;

/** Argon2id, for players and operators. */
public final class Passwords {
    private static final int SHORTEST = 8;
    private static final int LONGEST = 256;
    private static final int MEMORY_KIB = 19 * 1024;
    private static final int PASSES = 2;
    private static final PasswordEncoder ARGON2ID = new Argon2PasswordEncoder(16, 32, 1, MEMORY_KIB, PASSES);
    /** Checked when a name is unknown, so that the answer takes as long as for a wrong password. */
    private static final String DECOY =
            "$argon2id$v=19$m=" + MEMORY_KIB + ",t=" + PASSES + ",p=1$" + "A".repeat(22) + "$" + "A".repeat(43);

    private Passwords() {}

    /** Throws {@link RefusedException} for a password that is too short or too long. */
    public static String hash(String password) {
        if (password.length() < SHORTEST || password.length() > LONGEST) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST, "a password has " + SHORTEST + " to " + LONGEST + " characters");
        }
        return requireNonNull(ARGON2ID.encode(composed(password)));
    }

    /** Throws {@link RefusedException} unless there is a stored hash, and it is this password's. */
    public static void check(String password, Optional<String> stored) {
        if (!(password.length() <= LONGEST && ARGON2ID.matches(composed(password), stored.orElse(DECOY)))
                || stored.isEmpty()) {
            throw new RefusedException(Cause.WRONG_CREDENTIALS, "the name or the password is wrong");
        }
    }

    /** Keyboards differ in how they encode an accented letter. */
    private static String composed(String password) {
        return Normalizer.normalize(password, Normalizer.Form.NFC);
    }
}
