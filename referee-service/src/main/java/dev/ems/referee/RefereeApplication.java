package dev.ems.referee;

import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.grid.ServiceRole;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.rpc.GrpcPort;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.service.ServiceLauncher;
import dev.ems.platform.settings.SettingValues;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.work.LoopScheduler;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.referee.address.AdvertisedAddress;
import dev.ems.referee.engine.HelloVerifier;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.games.GameLoader;
import dev.ems.referee.hosting.EngineOutputs;
import dev.ems.referee.hosting.MirrorAnnouncer;
import dev.ems.referee.hosting.MirrorMeters;
import dev.ems.referee.hosting.MirrorReadiness;
import dev.ems.referee.hosting.WorldHost;
import dev.ems.referee.links.LeaseRenewals;
import dev.ems.referee.links.MirrorEndpoint;
import dev.ems.referee.links.ServiceLinks;
import dev.ems.referee.links.UsageReports;
import dev.ems.referee.players.HelloLimits;
import dev.ems.referee.players.PlayerEndpoint;
import dev.ems.referee.players.PlayerSocket;
import dev.ems.referee.players.PlayerStreams;
import dev.ems.referee.players.RemovalPoller;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.UnsentKind;
import dev.ems.referee.store.MirrorStorage;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetSocketAddress;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Wires the referee service. Imported classes are beans that need nothing but other beans. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(RefereeProperties.class)
@Import({HostedWorlds.class, ServiceLinks.class, UsageReports.class, EngineOutputs.class, WorldHost.class})
public class RefereeApplication {
    private static final Logger LOG = LoggerFactory.getLogger(RefereeApplication.class);

    public static final ServiceLauncher SERVICE =
            new ServiceLauncher("referee", RefereeApplication.class, RefereeProperties.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Bean
    GameLoader games(RefereeProperties properties) {
        return GameLoader.load(
                properties.games().stream().map(SettingValues::path).toList());
    }

    @Bean(initMethod = "isolateEngines")
    LoopScheduler scheduler() {
        return new LoopScheduler("ems-worlds", Runtime.getRuntime().availableProcessors());
    }

    @Bean
    RefereeMetrics refereeMetrics() {
        return new RefereeMetrics();
    }

    @Bean
    Counters<UnsentKind> unsent() {
        return new Counters<>(UnsentKind.class);
    }

    @Bean
    MirrorMeters mirrorMeters(
            MeterRegistry registry, RefereeMetrics metrics, Counters<UnsentKind> unsent, HostedWorlds worlds) {
        return new MirrorMeters(registry, metrics, unsent, worlds);
    }

    @Bean
    MirrorReadiness mirrorHealthIndicator(HostedWorlds worlds, WorldHost host) {
        return new MirrorReadiness(worlds, host);
    }

    @Bean(initMethod = "start")
    LeaseRenewals leaseRenewals(
            JdbcClient jdbc, ServiceTransport transport, HostedWorlds worlds, Counters<UnsentKind> unsent) {
        return new LeaseRenewals(jdbc, transport, worlds, unsent);
    }

    @Bean
    MirrorStorage stores(
            JdbcClient jdbc,
            RefereeProperties properties,
            Counters<UnsentKind> unsent,
            MeterRegistry registry,
            LoopScheduler scheduler) {
        MirrorStorage storage = new MirrorStorage(jdbc, SettingValues.path(properties.divergedFolder()), unsent);
        FunctionCounter.builder("ems.referee.database.rollbacks", storage, counted -> (double) counted.rollbacks())
                .register(registry);
        scheduler.afterTurns(storage::flush);
        return storage;
    }

    @Bean
    PlayerStreams connections(RefereeProperties properties, RefereeMetrics metrics, Counters<UnsentKind> unsent) {
        return new PlayerStreams(properties.capacity(), metrics.drops(), unsent);
    }

    @Bean
    GrpcPort privatePort(
            ServiceTransport transport,
            NodeProperties node,
            HostedWorlds worlds,
            RefereeMetrics metrics,
            LoopScheduler scheduler) {
        return transport.listenPrivately(node.privateAddress(), new MirrorEndpoint(worlds, metrics.drops(), scheduler));
    }

    @Bean
    PlayerEndpoint playerEndpoint(
            RefereeProperties properties,
            ClusterKeys keys,
            GrpcPort privatePort,
            PlayerStreams connections,
            HostedWorlds worlds) {
        HelloVerifier helloVerifier = new HelloVerifier(keys.tickets(), properties.mirrorName(privatePort.address()));
        return new PlayerEndpoint(helloVerifier, connections, worlds);
    }

    @Bean
    GrpcPort publicPort(
            ServiceTransport transport,
            RefereeProperties properties,
            NodeProperties node,
            PlayerEndpoint playerEndpoint,
            RefereeMetrics metrics) {
        return transport.listenPublicly(
                new InetSocketAddress(properties.host(), properties.port()),
                "ems.referee.port",
                playerEndpoint,
                HelloLimits.policy(node.proxies(), metrics.drops()));
    }

    @Bean(initMethod = "start")
    RemovalPoller removalPoller(JdbcClient jdbc, PlayerStreams connections, HostedWorlds worlds) {
        return new RemovalPoller(new AccountStanding(jdbc), connections, worlds);
    }

    @Bean
    PlayerSocket playerSocket(
            RefereeProperties properties, GrpcPort publicPort, PlayerStreams connections, LoopScheduler scheduler) {
        PlayerSocket socket =
                new PlayerSocket(new InetSocketAddress(properties.host(), publicPort.port()), connections);
        scheduler.afterTurns(socket::flush);
        return socket;
    }

    @Bean
    Member self(RefereeProperties properties, GrpcPort privatePort, GrpcPort publicPort, MeterRegistry registry) {
        AdvertisedAddress address = properties.advertised(publicPort.address(), publicPort.port());
        if (address.isPrivate()) {
            LOG.warn(
                    "players are sent to the private address {}, which the internet cannot reach; give the machine a public one, or name that in ems.referee.advertise or the node's annotation ems.dev/advertise",
                    address);
        }
        Gauge.builder("ems.referee.private.address", () -> address.isPrivate() ? 1 : 0)
                .register(registry);
        return Member.newBuilder()
                .setMirror(properties.mirrorName(privatePort.address()))
                .setPrivateAddress(privatePort.address())
                .setPlayerAddress(address.toString())
                .build();
    }

    @Bean
    ServiceDirectory directory(NodeProperties node, ClusterKeys keys, JdbcClient jdbc, GrpcPort privatePort) {
        return ServiceDirectory.open(node, keys, jdbc, ServiceRole.REFEREE, privatePort.address());
    }

    @Bean(initMethod = "start")
    MirrorAnnouncer mirrorAnnouncer(
            RefereeProperties properties,
            Member self,
            GameLoader games,
            ServiceDirectory directoryService,
            HostedWorlds worlds,
            ServiceLinks links,
            UsageReports usageReports,
            LoopScheduler scheduler,
            MeterRegistry registry) {
        MirrorAnnouncer announcer = new MirrorAnnouncer(
                self,
                games,
                properties.capacity(),
                properties.region(),
                directoryService,
                worlds,
                links,
                usageReports,
                scheduler);
        Gauge.builder("ems.referee.load", announcer::load).register(registry);
        return announcer;
    }
}
