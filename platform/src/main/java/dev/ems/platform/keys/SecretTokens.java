package dev.ems.platform.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.protocol.internal.crypto.Hashes;
import java.security.SecureRandom;
import java.util.Base64;

/** Random bearer tokens, which are stored only as their hash. */
public final class SecretTokens {
    private static final SecureRandom RANDOM = new SecureRandom();

    private SecretTokens() {}

    public static String next() {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(Hashes.randomBytes(RANDOM, 32));
    }

    public static byte[] hash(String token) {
        return Hashes.sha256(token.getBytes(UTF_8));
    }
}
