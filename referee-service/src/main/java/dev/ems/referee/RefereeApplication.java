package dev.ems.referee;

import dev.ems.platform.database.Standing;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.Service;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.referee.engine.Doorkeeper;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.games.Games;
import dev.ems.referee.hosting.Hosting;
import dev.ems.referee.hosting.MirrorHealth;
import dev.ems.referee.hosting.MirrorMeters;
import dev.ems.referee.hosting.Outputs;
import dev.ems.referee.hosting.Presence;
import dev.ems.referee.links.LeaseRenewals;
import dev.ems.referee.links.MirrorEndpoint;
import dev.ems.referee.links.ServiceLinks;
import dev.ems.referee.links.UsageReports;
import dev.ems.referee.players.Connections;
import dev.ems.referee.players.HelloLimits;
import dev.ems.referee.players.PlayerSocket;
import dev.ems.referee.players.Reception;
import dev.ems.referee.players.RemovalPoller;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.Unsent;
import dev.ems.referee.store.Stores;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Objects;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Wires the referee service. Imported classes are beans that need nothing but other beans. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(RefereeProperties.class)
@Import({HostedWorlds.class, ServiceLinks.class, UsageReports.class, Outputs.class, Hosting.class})
public class RefereeApplication {
    public static final Service SERVICE = new Service("referee", RefereeApplication.class, RefereeProperties.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Bean
    Games games(RefereeProperties properties) {
        return Games.load(properties.games().stream().map(Path::of).toList());
    }

    @Bean
    RefereeMetrics refereeMetrics() {
        return new RefereeMetrics();
    }

    @Bean
    Counters<Unsent> unsent() {
        return new Counters<>(Unsent.class);
    }

    @Bean
    MirrorMeters mirrorMeters(
            MeterRegistry registry, RefereeMetrics metrics, Counters<Unsent> unsent, HostedWorlds worlds) {
        return new MirrorMeters(registry, metrics, unsent, worlds);
    }

    @Bean
    MirrorHealth mirrorHealthIndicator(HostedWorlds worlds) {
        return new MirrorHealth(worlds);
    }

    @Bean(initMethod = "start")
    LeaseRenewals leaseRenewals(JdbcClient jdbc, Transport transport, HostedWorlds worlds, Counters<Unsent> unsent) {
        return new LeaseRenewals(jdbc, transport, worlds, unsent);
    }

    @Bean
    Stores stores(JdbcClient jdbc, RefereeProperties properties, Counters<Unsent> unsent) {
        return new Stores(jdbc, Path.of(properties.divergedFolder()), unsent);
    }

    @Bean
    Connections connections(RefereeProperties properties, RefereeMetrics metrics, Counters<Unsent> unsent) {
        return new Connections(properties.capacity(), metrics.drops(), unsent);
    }

    @Bean
    Listener privatePort(Transport transport, NodeProperties node, HostedWorlds worlds, RefereeMetrics metrics) {
        return transport.listenPrivately(node.privateAddress(), new MirrorEndpoint(worlds, metrics.drops()));
    }

    @Bean
    Reception reception(
            RefereeProperties properties,
            Keys keys,
            Listener privatePort,
            Connections connections,
            HostedWorlds worlds) {
        Doorkeeper doorkeeper = new Doorkeeper(keys.tickets(), properties.mirrorName(privatePort.address()));
        return new Reception(doorkeeper, connections, worlds);
    }

    @Bean
    Listener publicPort(
            Transport transport,
            RefereeProperties properties,
            NodeProperties node,
            Reception reception,
            RefereeMetrics metrics) {
        return transport.listenPublicly(
                new InetSocketAddress(properties.host(), properties.port()),
                "ems.referee.port",
                reception,
                HelloLimits.policy(node.proxies(), metrics.drops()));
    }

    @Bean(initMethod = "start")
    RemovalPoller removalPoller(JdbcClient jdbc, Connections connections, HostedWorlds worlds) {
        return new RemovalPoller(new Standing(jdbc), connections, worlds);
    }

    @Bean
    PlayerSocket playerSocket(RefereeProperties properties, Listener publicPort, Connections connections) {
        return new PlayerSocket(new InetSocketAddress(properties.host(), publicPort.port()), connections);
    }

    @Bean
    Member self(RefereeProperties properties, Listener privatePort, Listener publicPort) {
        return Member.newBuilder()
                .setMirror(properties.mirrorName(privatePort.address()))
                .setPrivateAddress(privatePort.address())
                .setPlayerAddress(Objects.requireNonNullElse(properties.advertise(), publicPort.address()))
                .build();
    }

    @Bean
    Grid grid(NodeProperties node, Keys keys) {
        return Grid.client(node, keys);
    }

    @Bean(initMethod = "start")
    Presence presence(
            RefereeProperties properties,
            Member self,
            Games games,
            Grid grid,
            HostedWorlds worlds,
            ServiceLinks links,
            UsageReports usageReports) {
        return new Presence(self, games, properties.capacity(), properties.region(), grid, worlds, links, usageReports);
    }
}
