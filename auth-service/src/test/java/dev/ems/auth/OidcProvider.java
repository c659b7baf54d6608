package dev.ems.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** An OpenID Connect provider on loopback, with discovery and a key set. */
final class OidcProvider implements AutoCloseable {
    final AtomicInteger requests = new AtomicInteger();
    private final RSAKey key = new RSAKeyGenerator(2048).keyID("k").generate();
    private final com.sun.net.httpserver.HttpServer server =
            com.sun.net.httpserver.HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    final String issuer = "http://127.0.0.1:" + server.getAddress().getPort();

    OidcProvider() throws IOException, JOSEException {
        Map.of(
                        "/.well-known/openid-configuration",
                        "{\"issuer\":\"%s\",\"jwks_uri\":\"%1$s/keys\"}".formatted(issuer),
                        "/keys",
                        new JWKSet(key).toString())
                .forEach((path, json) -> server.createContext(path, exchange -> {
                    requests.incrementAndGet();
                    exchange.getResponseHeaders().add("Content-Type", "application/json");
                    exchange.sendResponseHeaders(200, json.length());
                    exchange.getResponseBody().write(json.getBytes(UTF_8));
                    exchange.close();
                }));
        server.start();
    }

    JWTClaimsSet.Builder claims() {
        return new JWTClaimsSet.Builder()
                .issuer(issuer)
                .subject("42")
                .audience("game")
                .claim("name", "Lin")
                .expirationTime(Date.from(Instant.now().plusSeconds(600)));
    }

    String token(Consumer<JWTClaimsSet.Builder> change) throws JOSEException {
        return token("k", change);
    }

    String token(String keyId, Consumer<JWTClaimsSet.Builder> change) throws JOSEException {
        JWTClaimsSet.Builder claims = claims();
        change.accept(claims);
        SignedJWT jwt = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(keyId).build(), claims.build());
        jwt.sign(new RSASSASigner(key));
        return jwt.serialize();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
