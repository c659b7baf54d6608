package dev.ems.master;

import dev.ems.master.api.ApiConfiguration;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.live.WorldMonitor;
import dev.ems.master.placement.ConfiguredWorld;
import dev.ems.master.placement.WorldEditor;
import dev.ems.master.placement.WorldPlacer;
import dev.ems.master.placement.WorldProperties;
import dev.ems.master.player.PlayerDirectory;
import dev.ems.master.player.PlayerLag;
import dev.ems.master.report.MasterEndpoint;
import dev.ems.master.report.MasterEngineHost;
import dev.ems.master.verdict.KickSender;
import dev.ems.master.verdict.VerdictStore;
import dev.ems.master.verdict.VerdictWriter;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.database.RecordingStore;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.grid.ServiceRole;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.lease.LeaseEndpoint;
import dev.ems.platform.metrics.CounterMeters;
import dev.ems.platform.rpc.GrpcPort;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.service.ServiceLauncher;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.protocol.internal.DropReason;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Wires the master service. Imported classes are beans that need nothing but other beans. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(WorldProperties.class)
@Import({
    AccountStanding.class,
    MirrorCalls.class,
    AccountRecords.class,
    RecordingStore.class,
    VerdictStore.class,
    WorldMonitor.class,
    WorldEditor.class,
    ConfiguredWorld.class,
    PlayerDirectory.class,
    PlayerLag.class,
    LeaseEndpoint.class,
    ApiConfiguration.class
})
public class MasterApplication {
    public static final ServiceLauncher SERVICE =
            new ServiceLauncher("master", MasterApplication.class, WorldProperties.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Bean
    MasterMetrics masterMetrics(MeterRegistry registry) {
        MasterMetrics metrics = new MasterMetrics();
        CounterMeters.named(registry, "ems.master", metrics.activity(), List.of(MasterMetrics.Activity.values()));
        CounterMeters.labelled(registry, "ems.master.drops", "reason", metrics.drops(), List.of(DropReason.values()));
        return metrics;
    }

    @Bean
    VerdictWriter verdictWriter(VerdictStore verdicts, MasterMetrics metrics) {
        return new VerdictWriter(verdicts, metrics.drops());
    }

    @Bean
    KickSender kickSender(JdbcClient jdbc, MasterMetrics metrics) {
        return new KickSender(jdbc, metrics.drops());
    }

    @Bean(initMethod = "start")
    PeriodicTask kicking(KickSender kicks, MirrorCalls mirrors) {
        return new PeriodicTask("ems-kicks", KickSender.EVERY, () -> kicks.send(mirrors::direct, EngineLoop.nowUs()));
    }

    @Bean(initMethod = "start")
    MasterEngineHost reports(ClusterKeys keys, VerdictWriter writer, KickSender kicks, MasterMetrics metrics) {
        return new MasterEngineHost(keys.tickets(), writer, kicks, metrics);
    }

    @Bean
    GrpcPort privatePort(
            ServiceTransport transport, NodeProperties node, MasterEngineHost reports, LeaseEndpoint leases) {
        return transport.listenPrivately(node.privateAddress(), new MasterEndpoint(reports), leases);
    }

    @Bean(initMethod = "start")
    PeriodicTask leaseGranting(LeaseEndpoint leases, GrpcPort privatePort) {
        return leases.reporting(privatePort.address());
    }

    @Bean
    ServiceDirectory directory(NodeProperties node, ClusterKeys keys, JdbcClient jdbc, GrpcPort privatePort) {
        return ServiceDirectory.open(node, keys, jdbc, ServiceRole.MASTER, privatePort.address());
    }

    /** One replica places every world, since balance is a matter of them all. */
    @Bean(initMethod = "start")
    PeriodicTask placing(
            ConfiguredWorld configured,
            WorldStore worlds,
            ServiceDirectory directoryService,
            MirrorCalls mirrors,
            GrpcPort privatePort,
            MeterRegistry registry) {
        configured.define();
        WorldPlacer placement = new WorldPlacer(worlds, mirrors::direct, mirrors::host);
        Gauge.builder("ems.master.failed.worlds", placement::failedWorlds).register(registry);
        return new PeriodicTask("ems-placement", Duration.ofMillis(250), () -> {
            configured.define();
            if (placement.isDue(EngineLoop.nowUs())
                    && directoryService.masterOf(0).equals(Optional.of(privatePort.address()))) {
                placement.review(directoryService.mirrors(), EngineLoop.nowUs());
            }
        });
    }

    @Bean(initMethod = "start")
    PeriodicTask observing(WorldMonitor monitor) {
        return new PeriodicTask("ems-monitor", WorldMonitor.EVERY, monitor::poll);
    }

    @Bean(initMethod = "start")
    PeriodicTask pruning(RecordingStore recordings, VerdictStore verdicts) {
        return new PeriodicTask("ems-pruning", Duration.ofMinutes(1), () -> {
            recordings.prune();
            verdicts.forgetOldRoundChanges();
        });
    }
}
