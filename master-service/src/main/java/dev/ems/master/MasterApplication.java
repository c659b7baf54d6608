package dev.ems.master;

import dev.ems.master.api.Api;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.live.Observatory;
import dev.ems.master.placement.Placement;
import dev.ems.master.report.MasterEndpoint;
import dev.ems.master.report.Reports;
import dev.ems.master.verdict.Clerk;
import dev.ems.master.verdict.KickSender;
import dev.ems.master.verdict.Verdicts;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.Recordings;
import dev.ems.platform.database.Standing;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.Role;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.lease.LeaseEndpoint;
import dev.ems.platform.metrics.Meters;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.Service;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.platform.work.Chore;
import dev.ems.platform.work.EngineLoop;
import dev.ems.protocol.internal.Drop;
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
    Standing.class,
    MirrorCalls.class,
    AccountRecords.class,
    Recordings.class,
    Verdicts.class,
    Observatory.class,
    LeaseEndpoint.class,
    Api.class
})
public class MasterApplication {
    public static final Service SERVICE = new Service("master", MasterApplication.class, WorldProperties.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Bean
    MasterMetrics masterMetrics(MeterRegistry registry) {
        MasterMetrics metrics = new MasterMetrics();
        Meters.named(registry, "ems.master", metrics.activity(), List.of(MasterMetrics.Activity.values()));
        Meters.labelled(registry, "ems.master.drops", "reason", metrics.drops(), List.of(Drop.values()));
        return metrics;
    }

    @Bean
    Clerk clerk(Verdicts verdicts, MasterMetrics metrics) {
        return new Clerk(verdicts, metrics.drops());
    }

    @Bean
    KickSender kickSender(JdbcClient jdbc, MasterMetrics metrics) {
        return new KickSender(jdbc, metrics.drops());
    }

    @Bean(initMethod = "start")
    Chore kicking(KickSender kicks, MirrorCalls mirrors) {
        return new Chore("ems-kicks", KickSender.EVERY, () -> kicks.send(mirrors::direct, EngineLoop.nowUs()));
    }

    @Bean(initMethod = "start")
    Reports reports(Keys keys, Clerk clerk, KickSender kicks, MasterMetrics metrics) {
        return new Reports(keys.tickets(), clerk, kicks, metrics);
    }

    @Bean
    Listener privatePort(Transport transport, NodeProperties node, Reports reports, LeaseEndpoint leases) {
        return transport.listenPrivately(node.privateAddress(), new MasterEndpoint(reports), leases);
    }

    @Bean(initMethod = "start")
    Chore leaseGranting(LeaseEndpoint leases, Listener privatePort) {
        return leases.reporting(privatePort.address());
    }

    @Bean
    Grid grid(NodeProperties node, Keys keys, Listener privatePort) {
        return Grid.member(node, keys, Role.MASTER, privatePort.address());
    }

    /** One replica places every world, since balance is a matter of them all. */
    @Bean(initMethod = "start")
    Chore placing(
            WorldProperties properties,
            Worlds worlds,
            Grid grid,
            MirrorCalls mirrors,
            Listener privatePort,
            MeterRegistry registry) {
        define(properties, worlds);
        Placement placement = new Placement(worlds, mirrors::direct);
        Gauge.builder("ems.master.failed.worlds", placement::failedWorlds).register(registry);
        return new Chore("ems-placement", Duration.ofMillis(250), () -> {
            if (grid.masterOf(0).equals(Optional.of(privatePort.address()))) {
                placement.review(grid.mirrors(), EngineLoop.nowUs());
            }
        });
    }

    private static void define(WorldProperties properties, Worlds worlds) {
        try {
            WorldPlan plan = properties.plan();
            if (worlds.create(plan, 0).or(() -> worlds.change(plan)).isEmpty()) {
                throw new StartupFailure("the world '" + plan.name()
                        + "' exists and runs another game; choose another name with ems.world.name");
            }
            // A restart may have brought the fix.
            worlds.reopen(plan.name());
        } catch (IllegalArgumentException e) {
            throw new StartupFailure("bad setting under ems.world: " + e.getMessage(), e);
        }
    }

    @Bean(initMethod = "start")
    Chore observing(Observatory observatory) {
        return new Chore("ems-observatory", Observatory.EVERY, observatory::look);
    }

    @Bean(initMethod = "start")
    Chore pruning(Recordings recordings, Verdicts verdicts) {
        return new Chore("ems-pruning", Duration.ofMinutes(1), () -> {
            recordings.prune();
            verdicts.forgetOldRoundChanges();
        });
    }
}
