package dev.ems.auth.account;

import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.source.JWKSetCacheRefreshEvaluator;
import com.nimbusds.jose.jwk.source.JWKSetSource;
import com.nimbusds.jose.jwk.source.JWKSetUnavailableException;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.JSONObjectUtils;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.text.ParseException;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtIssuerValidator;
import org.springframework.security.oauth2.jwt.JwtValidators;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;

/** One OpenID Connect provider. Its keys are fetched on first use, so that the service starts while it is down. */
final class IdentityProvider {
    private static final int TIMEOUT_MS = 3000;
    private static final int LONGEST_ANSWER = 256 * 1024;

    private static final Duration OUTAGE_BORNE = Duration.ofHours(24);

    private final NimbusJwtDecoder decoder;

    /** Anybody can send a token with an unknown key id, so the keys are fetched at most twice in {@code fetchPause}. */
    IdentityProvider(String issuer, Set<String> audiences, Duration fetchPause) {
        decoder = NimbusJwtDecoder.withJwkSource(JWKSourceBuilder.create(new DiscoveredKeys(issuer))
                        .refreshAheadCache(false)
                        .cache(10 * fetchPause.toMillis(), 2L * TIMEOUT_MS)
                        .rateLimited(fetchPause.toMillis())
                        .outageTolerant(OUTAGE_BORNE.toMillis())
                        .build())
                .jwsAlgorithms(algorithms -> algorithms.addAll(EnumSet.allOf(SignatureAlgorithm.class)))
                .build();
        decoder.setJwtValidator(JwtValidators.createDefaultWithValidators(
                new JwtIssuerValidator(issuer),
                new JwtClaimValidator<List<String>>(
                        "aud", named -> named != null && !Collections.disjoint(named, audiences)),
                new JwtClaimValidator<Object>("sub", Objects::nonNull),
                new JwtClaimValidator<Object>("exp", Objects::nonNull)));
    }

    Jwt decode(String token) {
        return decoder.decode(token);
    }

    /** Reads where the keys are each time, so that the one limit covers both requests. */
    private record DiscoveredKeys(String issuer) implements JWKSetSource<SecurityContext> {
        @Override
        public JWKSet getJWKSet(JWKSetCacheRefreshEvaluator evaluator, long nowMs, SecurityContext context)
                throws KeySourceException {
            try {
                Map<String, Object> description = JSONObjectUtils.parse(describe());
                if (!issuer.equals(description.get("issuer"))) {
                    throw new KeySourceException(
                            issuer + " calls itself " + description.get("issuer") + "; set the issuer to that");
                }
                return JWKSet.parse(fetch(String.valueOf(description.get("jwks_uri"))));
            } catch (IOException | ParseException | IllegalArgumentException e) {
                // Only with this kind do the last keys stay in use.
                throw new JWKSetUnavailableException("cannot read the keys of " + issuer + ": " + e);
            }
        }

        /** OpenID Connect puts the description after the issuer's path, and RFC 8414 before it. */
        private String describe() throws IOException {
            URI home = URI.create(issuer.replaceFirst("/$", ""));
            for (String place : List.of(
                    home.getRawPath() + "/.well-known/openid-configuration",
                    "/.well-known/openid-configuration" + home.getRawPath())) {
                try {
                    return fetch(home.resolve(place).toString());
                } catch (FileNotFoundException notThere) {
                    // The next place may have it.

                }
            }
            return fetch(home.resolve("/.well-known/oauth-authorization-server" + home.getRawPath())
                    .toString());
        }

        private static String fetch(String url) throws IOException {
            return new DefaultResourceRetriever(TIMEOUT_MS, TIMEOUT_MS, LONGEST_ANSWER)
                    .retrieveResource(URI.create(url).toURL())
                    .getContent();
        }

        @Override
        public void close() {}
    }
}
