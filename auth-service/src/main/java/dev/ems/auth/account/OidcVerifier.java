package dev.ems.auth.account;

import com.google.common.base.Throwables;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jwt.SignedJWT;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.text.ParseException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtException;

/** Checks the tokens of the OpenID Connect providers that a studio has named. */
public final class OidcVerifier {

    private static final int LONGEST_TOKEN = 16 * 1024;

    /** Who a token is for. */
    public record Identity(String key, String name) {}

    private final RateLimitedLogger failureLog = new RateLimitedLogger(OidcVerifier.class);
    private final Map<String, IdentityProvider> byIssuer = new HashMap<>();

    /** Keys are kept for ten times {@code fetchPause}. */
    public OidcVerifier(Map<String, Set<String>> audiencesByIssuer, Duration fetchPause) {
        audiencesByIssuer.forEach(
                (issuer, audiences) -> byIssuer.put(issuer, new IdentityProvider(issuer, audiences, fetchPause)));
    }

    public Identity verify(String token) {
        if (byIssuer.isEmpty() || token.length() > LONGEST_TOKEN) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST,
                    byIssuer.isEmpty()
                            ? "this cluster has no identity provider; set ems.auth.providers"
                            : "the token is over 16 KiB");
        }
        try {
            // Unchecked so far, and so it only chooses among the providers that are set.
            String issuer = SignedJWT.parse(token).getJWTClaimsSet().getIssuer();
            IdentityProvider provider = byIssuer.get(issuer);
            if (provider == null) {
                throw new BadJwtException("its issuer is none of this cluster's providers");
            }
            Jwt jwt = provider.decode(token);
            return new Identity(
                    issuer + " " + jwt.getSubject(),
                    Stream.of("preferred_username", "name")
                            .map(jwt::getClaimAsString)
                            .filter(Objects::nonNull)
                            .findFirst()
                            .orElse(""));
        } catch (BadJwtException | ParseException e) {
            String why = String.valueOf(e.getMessage());
            throw new RefusedException(
                    Cause.WRONG_CREDENTIALS,
                    "the identity token is not valid: " + why.substring(0, Math.min(200, why.length())));
        } catch (JwtException | IllegalArgumentException | IllegalStateException e) {
            if (Throwables.getRootCause(e) instanceof RateLimitReachedException) {
                throw new RefusedException(
                        Cause.UNAVAILABLE,
                        "the auth service does not know the token's key, and has just asked its provider; try again shortly");
            }
            failureLog.report("an identity token could not be checked", e);
            throw new RefusedException(
                    Cause.UNAVAILABLE, "the auth service cannot read its identity provider's keys; try again shortly");
        }
    }
}
