package dev.ems.auth;

import com.google.common.base.Suppliers;
import dev.ems.auth.account.Accounts;
import dev.ems.auth.account.Identities;
import dev.ems.auth.account.Logins;
import dev.ems.auth.avatar.AvatarStore;
import dev.ems.auth.ticket.TicketOffice;
import dev.ems.auth.world.WorldDesk;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.Standing;
import dev.ems.platform.database.Visits;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.RateLimit;
import dev.ems.platform.grid.Role;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.lease.LeaseEndpoint;
import dev.ems.platform.metrics.Meters;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.rpc.PortPolicy;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.Service;
import dev.ems.platform.work.Chore;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetSocketAddress;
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
    Standing.class,
    MirrorCalls.class,
    AccountRecords.class,
    LeaseEndpoint.class,
    CallLimits.class,
    AuthEndpoint.class
})
public class AuthApplication {
    public static final Service SERVICE = new Service("auth", AuthApplication.class, AuthProperties.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Bean
    Calls calls(AuthProperties properties, MeterRegistry registry) {
        return new Calls(properties.hashingThreads(), registry);
    }

    @Bean
    Logins logins(JdbcClient jdbc, AuthProperties properties) {
        return new Logins(jdbc, properties.loginLifetime());
    }

    @Bean(initMethod = "start")
    Chore loginExpiry(Logins logins) {
        return new Chore("ems-login-expiry", Duration.ofMinutes(1), logins::forgetExpired);
    }

    @Bean
    AvatarStore avatarStore(JdbcClient jdbc) {
        return new AvatarStore(jdbc);
    }

    @Bean
    Listener privatePort(
            Transport transport,
            NodeProperties node,
            JdbcClient jdbc,
            Standing standing,
            Calls calls,
            LeaseEndpoint leases) {
        return transport.listenPrivately(
                node.privateAddress(), new AvatarsEndpoint(new Visits(jdbc), standing, calls), leases);
    }

    @Bean(initMethod = "start")
    Chore leaseGranting(LeaseEndpoint leases, Listener privatePort) {
        return leases.reporting(privatePort.address());
    }

    @Bean
    Grid grid(NodeProperties node, Keys keys, Listener privatePort) {
        return Grid.member(node, keys, Role.AUTH, privatePort.address());
    }

    @Bean
    TicketOffice ticketOffice(
            Worlds worlds, Grid grid, MirrorCalls mirrors, AvatarStore avatars, Keys keys, MeterRegistry registry) {
        keys.ticketSigner();
        // Read again each second, so that a rotation needs no restart.
        TicketOffice office = new TicketOffice(
                worlds,
                grid,
                mirrors,
                avatars,
                Suppliers.memoizeWithExpiration(keys::ticketSigner, 1, TimeUnit.SECONDS)::get);
        Gauge.builder("ems.auth.serving.mirrors", office::servingMirrors).register(registry);
        return office;
    }

    @Bean
    AuthEndpoint.Doors doors(AuthProperties properties, JdbcClient jdbc, Logins logins, Grid grid) {
        return new AuthEndpoint.Doors(
                new Accounts(
                        jdbc, new RateLimit(grid, "wrong passwords for this name", properties.failuresPerMinute())),
                new Identities(properties.oidcIssuer(), properties.oidcAudience()),
                logins,
                new RateLimit(grid, "logins from this address", properties.loginsPerMinute()));
    }

    @Bean
    WorldDesk worldDesk(Worlds worlds, Grid grid, AuthProperties properties) {
        return new WorldDesk(worlds, grid, properties.worldsPerAccount());
    }

    @Bean
    Listener publicPort(
            Transport transport,
            AuthProperties properties,
            NodeProperties node,
            AuthEndpoint endpoint,
            MeterRegistry registry) {
        Counters<Drop> drops = new Counters<>(Drop.class);
        Meters.labelled(
                registry,
                "ems.auth.drops",
                "reason",
                drops,
                List.of(Drop.OVERSIZED, Drop.MALFORMED, Drop.SILENT, Drop.OVERFLOW));
        return transport.listenPublicly(
                new InetSocketAddress(properties.host(), properties.port()),
                "ems.auth.port",
                endpoint,
                PortPolicy.forRequests(node.proxies(), drops));
    }
}
