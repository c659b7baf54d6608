package dev.ems.auth;

import dev.ems.platform.startup.Require;
import java.net.InetAddress;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The auth service's own settings.
 *
 * @param host the interface that players reach
 * @param hashingThreads how many passwords are hashed at once, each in 19 MiB
 * @param loginsPerMinute from one address
 * @param failuresPerMinute wrong passwords for one name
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
        @DefaultValue("") String oidcAudience) {
    AuthProperties {
        Require.within("logins-per-minute", loginsPerMinute, 1, 1_000_000);
        Require.within("failures-per-minute", failuresPerMinute, 1, 1000);
        Require.within("tickets-per-minute", ticketsPerMinute, 1, 1_000_000);
        Require.within("calls-per-minute", callsPerMinute, CallLimits.EXPORT_COST, 1_000_000);
        Require.within("worlds-per-account", worldsPerAccount, 0, 1000);
        Require.that(oidcIssuer.isEmpty() == oidcAudience.isEmpty(), "oidc-issuer and oidc-audience go together");
        Require.port("port", port);
        Require.within(
                "login-lifetime, in seconds,",
                loginLifetime.toSeconds(),
                1,
                Duration.ofDays(3650).toSeconds());
        Require.within("hashing-threads", hashingThreads, 1, 64);
    }
}
