package dev.ems.auth;

import dev.ems.auth.account.Accounts;
import dev.ems.auth.account.Logins;
import dev.ems.auth.avatar.AvatarStore;
import dev.ems.auth.ticket.TicketOffice;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.Role;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.Service;
import dev.ems.platform.work.Chore;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Wires the auth service. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(AuthProperties.class)
public class AuthApplication {
    public static final Service SERVICE = new Service("auth", AuthApplication.class);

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
    Listener privatePort(Transport transport, NodeProperties node, AvatarStore avatars, Calls calls) {
        return transport.listenPrivately(node.privateAddress(), new AvatarsEndpoint(avatars, calls));
    }

    @Bean
    Grid grid(NodeProperties node, Keys keys, Listener privatePort) {
        return Grid.member(node, keys, Role.AUTH, privatePort.address());
    }

    @Bean
    TicketOffice ticketOffice(Worlds worlds, Grid grid, AvatarStore avatars, Keys keys, MeterRegistry registry) {
        TicketOffice office = new TicketOffice(worlds, grid, avatars, keys.ticketSigner());
        Gauge.builder("ems.auth.serving.mirrors", office::servingMirrors).register(registry);
        return office;
    }

    @Bean
    Listener publicPort(
            Transport transport,
            AuthProperties properties,
            JdbcClient jdbc,
            Logins logins,
            TicketOffice office,
            Calls calls) {
        return transport.listenPublicly(
                new InetSocketAddress(properties.host(), properties.port()),
                "ems.auth.port",
                new AuthEndpoint(new Accounts(jdbc), logins, office, calls));
    }
}
