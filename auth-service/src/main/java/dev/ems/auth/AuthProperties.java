package dev.ems.auth;

import dev.ems.platform.startup.Require;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The auth service's own settings.
 *
 * @param host the interface that players reach
 * @param hashingThreads how many passwords are hashed at once, each in 19 MiB
 * @param loginsPerMinute from one address
 * @param failuresPerMinute wrong passwords for one name
 * @param certificate a PEM chain for the studio's own name
 * @param ticketsPerMinute for one account, at each replica
 * @param callsPerMinute with the login tokens of one account, or with unknown ones from one address, at each replica
 */
@ConfigurationProperties(prefix = "ems.auth", ignoreUnknownFields = false)
record AuthProperties(
        @DefaultValue("127.0.0.1") InetAddress host,
        @DefaultValue("7400") int port,
        @DefaultValue("30d") Duration loginLifetime,
        @DefaultValue("2") int hashingThreads,
        @DefaultValue("120") int loginsPerMinute,
        @DefaultValue("10") int failuresPerMinute,
        @DefaultValue("90") int ticketsPerMinute,
        @DefaultValue("600") int callsPerMinute,
        @DefaultValue("3") int worldsPerAccount,
        @DefaultValue("") String oidcIssuer,
        @DefaultValue("") String oidcAudience,
        @DefaultValue List<Provider> providers,
        @DefaultValue("") String certificate,
        @DefaultValue("") String certificateKey) {

    /** An OpenID Connect provider, and the audiences of which a token must name one. */
    record Provider(
            @DefaultValue("") String issuer, @DefaultValue List<String> audiences) {
        Provider {
            Require.that(
                    issuer.matches("https?://\\S+"),
                    "a provider's issuer must be its URL, such as https://id.example.com");
            Require.that(
                    !audiences.isEmpty() && !audiences.contains(""),
                    "the provider " + issuer + " needs audiences, such as your game's client id");
        }
    }

    AuthProperties {
        Require.within("logins-per-minute", loginsPerMinute, 1, 1_000_000);
        Require.within("failures-per-minute", failuresPerMinute, 1, 1000);
        Require.within("tickets-per-minute", ticketsPerMinute, 1, 1_000_000);
        Require.within("calls-per-minute", callsPerMinute, CallLimits.EXPORT_COST, 1_000_000);
        Require.within("worlds-per-account", worldsPerAccount, 0, 1000);
        Require.that(oidcIssuer.isEmpty() == oidcAudience.isEmpty(), "oidc-issuer and oidc-audience go together");
        Require.port("port", port);
        Require.that(certificate.isEmpty() == certificateKey.isEmpty(), "certificate and certificate-key go together");
        Require.that(
                Stream.of(certificate, certificateKey).allMatch(file -> file.isEmpty() || Files.exists(Path.of(file))),
                "certificate and certificate-key must name files that exist");
        Require.within(
                "login-lifetime, in seconds,",
                loginLifetime.toSeconds(),
                1,
                Duration.ofDays(3650).toSeconds());
        Require.within("hashing-threads", hashingThreads, 1, 64);
    }

    Map<String, Set<String>> audiencesByIssuer() {
        Map<String, Set<String>> all = new HashMap<>();
        if (!oidcIssuer.isEmpty()) {
            all.put(oidcIssuer, new HashSet<>(Set.of(oidcAudience)));
        }
        providers.forEach(provider ->
                all.computeIfAbsent(provider.issuer, unused -> new HashSet<>()).addAll(provider.audiences));
        return all;
    }
}
