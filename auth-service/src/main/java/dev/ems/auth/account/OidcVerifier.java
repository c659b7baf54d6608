package dev.ems.auth.account;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.util.EnumSet;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtAudienceValidator;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.jwt.JwtIssuerValidator;
import org.springframework.security.oauth2.jwt.JwtValidators;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;
import org.springframework.web.client.RestTemplate;

/** Checks the tokens of a studio's own OpenID Connect provider. */
public final class OidcVerifier {
    private static final int TIMEOUT_MS = 3000;
    private static final int LONGEST_TOKEN = 16 * 1024;

    /** Who a token is for. */
    public record Identity(String key, String name) {}

    private final String issuer;
    private final String audience;
    private volatile @Nullable JwtDecoder decoder;

    /** With an empty issuer, every token is refused. */
    public OidcVerifier(String issuer, String audience) {
        this.issuer = issuer;
        this.audience = audience;
    }

    public Identity verify(String token) {
        if (issuer.isEmpty() || token.length() > LONGEST_TOKEN) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST,
                    issuer.isEmpty()
                            ? "this cluster has no identity provider; set ems.auth.oidc-issuer"
                            : "the token is over 16 KiB");
        }
        try {
            Jwt jwt = decoder().decode(token);
            return new Identity(
                    issuer + " " + jwt.getSubject(),
                    Stream.of("preferred_username", "name")
                            .map(jwt::getClaimAsString)
                            .filter(Objects::nonNull)
                            .findFirst()
                            .orElse(""));
        } catch (BadJwtException e) {
            String why = String.valueOf(e.getMessage());
            throw new RefusedException(
                    Cause.WRONG_CREDENTIALS,
                    "the identity token is not valid: " + why.substring(0, Math.min(200, why.length())));
        } catch (JwtException | IllegalArgumentException | IllegalStateException e) {
            throw new RefusedException(
                    Cause.UNAVAILABLE, "the auth service cannot read its identity provider's keys; try again shortly");
        }
    }

    /** Found on first use, so that the service starts while the provider is down. */
    @SuppressWarnings("removal") // The decoder takes no other client, and its own has no timeouts.
    private JwtDecoder decoder() {
        JwtDecoder known = decoder;
        if (known != null) {
            return known;
        }
        SimpleClientHttpRequestFactory requests = new SimpleClientHttpRequestFactory();
        requests.setConnectTimeout(TIMEOUT_MS);
        requests.setReadTimeout(TIMEOUT_MS);
        NimbusJwtDecoder found = NimbusJwtDecoder.withIssuerLocation(issuer)
                .restOperations(new RestTemplate(requests))
                .jwsAlgorithms(algorithms -> algorithms.addAll(EnumSet.allOf(SignatureAlgorithm.class)))
                .build();
        found.setJwtValidator(JwtValidators.createDefaultWithValidators(
                new JwtIssuerValidator(issuer),
                new JwtAudienceValidator(audience),
                new JwtClaimValidator<Object>("sub", Objects::nonNull),
                new JwtClaimValidator<Object>("exp", Objects::nonNull)));
        decoder = found;
        return found;
    }
}
