package dev.ems.auth;

import com.google.common.base.Suppliers;
import dev.ems.auth.account.Accounts;
import dev.ems.auth.account.LoginTokens;
import dev.ems.auth.account.NameIndexer;
import dev.ems.auth.account.OidcVerifier;
import dev.ems.auth.avatar.AvatarStore;
import dev.ems.auth.ticket.TicketIssuer;
import dev.ems.auth.world.PlayerWorlds;
import dev.ems.auth.world.WorldStarter;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.database.PlayTimeStore;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.grid.ServiceRole;
import dev.ems.platform.grid.SharedRateLimit;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.RenewedCertificate;
import dev.ems.platform.lease.LeaseEndpoint;
import dev.ems.platform.metrics.CounterMeters;
import dev.ems.platform.rpc.GrpcPort;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.rpc.PortPolicy;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.service.ServiceLauncher;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Wires the auth service. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(AuthProperties.class)
@Import({
    AccountStanding.class,
    MirrorCalls.class,
    WorldStarter.class,
    AccountRecords.class,
    LeaseEndpoint.class,
    CallLimits.class,
    ClusterDescriber.class,
    AuthEndpoint.class
})
public class AuthApplication {
    public static final ServiceLauncher SERVICE =
            new ServiceLauncher("auth", AuthApplication.class, AuthProperties.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Bean
    CallExecutor calls(AuthProperties properties, MeterRegistry registry) {
        return new CallExecutor(properties.hashingThreads(), registry);
    }

    @Bean
    LoginTokens logins(JdbcClient jdbc, AuthProperties properties) {
        return new LoginTokens(jdbc, properties.loginLifetime());
    }

    @Bean(initMethod = "start")
    PeriodicTask loginExpiry(LoginTokens logins) {
        return new PeriodicTask("ems-login-expiry", Duration.ofMinutes(1), logins::forgetExpired);
    }

    @Bean(initMethod = "start")
    PeriodicTask nameIndexing(JdbcClient jdbc) {
        return new PeriodicTask("ems-names", Duration.ofMillis(200), new NameIndexer(jdbc)::indexSome);
    }

    @Bean
    AvatarStore avatarStore(JdbcClient jdbc) {
        return new AvatarStore(jdbc);
    }

    @Bean
    GrpcPort privatePort(
            ServiceTransport transport,
            NodeProperties node,
            JdbcClient jdbc,
            AccountStanding standing,
            CallExecutor calls,
            LeaseEndpoint leases) {
        return transport.listenPrivately(
                node.privateAddress(), new UsageEndpoint(new PlayTimeStore(jdbc), standing, calls), leases);
    }

    @Bean(initMethod = "start")
    PeriodicTask leaseGranting(LeaseEndpoint leases, GrpcPort privatePort) {
        return leases.reporting(privatePort.address());
    }

    @Bean
    ServiceDirectory directory(NodeProperties node, ClusterKeys keys, JdbcClient jdbc, GrpcPort privatePort) {
        return ServiceDirectory.open(node, keys, jdbc, ServiceRole.AUTH, privatePort.address());
    }

    @Bean
    TicketIssuer ticketIssuer(
            WorldStore worlds,
            ServiceDirectory directoryService,
            MirrorCalls mirrors,
            AvatarStore avatars,
            WorldStarter starter,
            ClusterKeys keys,
            MeterRegistry registry) {
        keys.ticketSigner();
        // Read again each second, so that a rotation needs no restart.
        TicketIssuer issuer = new TicketIssuer(
                worlds,
                directoryService,
                mirrors,
                avatars,
                starter,
                Suppliers.memoizeWithExpiration(keys::ticketSigner, 1, TimeUnit.SECONDS)::get);
        Gauge.builder("ems.auth.serving.mirrors", issuer::servingMirrors).register(registry);
        return issuer;
    }

    @Bean
    AuthEndpoint.LoginMethods loginMethods(
            AuthProperties properties, JdbcClient jdbc, LoginTokens logins, ServiceDirectory directoryService) {
        return new AuthEndpoint.LoginMethods(
                new Accounts(
                        jdbc,
                        new SharedRateLimit(
                                directoryService, "wrong passwords for this name", properties.failuresPerMinute())),
                new OidcVerifier(properties.audiencesByIssuer(), Duration.ofSeconds(30)),
                logins,
                new SharedRateLimit(directoryService, "logins from this address", properties.loginsPerMinute()));
    }

    @Bean
    PlayerWorlds playerWorlds(
            WorldStore worlds, ServiceDirectory directoryService, WorldStarter starter, AuthProperties properties) {
        return new PlayerWorlds(worlds, directoryService, starter, properties.worldsPerAccount());
    }

    /** What a client gets that asks for the studio's own name. */
    @Bean
    RenewedCertificate namedCertificate(AuthProperties properties, ClusterKeys keys, MeterRegistry registry) {
        if (properties.certificate().isEmpty()) {
            return keys.certificate();
        }
        RenewedCertificate named = new RenewedCertificate(
                Path.of(properties.certificate()), Path.of(properties.certificateKey()), any -> {});
        named.register(registry, "auth");
        return named;
    }

    @Bean(initMethod = "start")
    PeriodicTask certificateReload(AuthProperties properties, RenewedCertificate named) {
        return new PeriodicTask(
                "ems-certificate",
                Duration.ofSeconds(1),
                properties.certificate().isEmpty() ? () -> {} : named::reload);
    }

    @Bean
    GrpcPort publicPort(
            ServiceTransport transport,
            RenewedCertificate named,
            AuthProperties properties,
            NodeProperties node,
            AuthEndpoint endpoint,
            MeterRegistry registry) {
        Counters<DropReason> drops = new Counters<>(DropReason.class);
        CounterMeters.labelled(
                registry,
                "ems.auth.drops",
                "reason",
                drops,
                List.of(DropReason.OVERSIZED, DropReason.MALFORMED, DropReason.SILENT, DropReason.OVERFLOW));
        return transport.listenPublicly(
                new InetSocketAddress(properties.host(), properties.port()),
                "ems.auth.port",
                endpoint,
                PortPolicy.forRequests(node.proxies(), drops),
                named);
    }
}
