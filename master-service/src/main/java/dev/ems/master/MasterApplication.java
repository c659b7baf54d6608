package dev.ems.master;

import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.placement.Placement;
import dev.ems.master.report.MasterEndpoint;
import dev.ems.master.report.Reports;
import dev.ems.master.verdict.Clerk;
import dev.ems.master.verdict.Verdicts;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.Role;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.metrics.Meters;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.Service;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.platform.work.Chore;
import dev.ems.platform.work.EngineLoop;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.proto.WorldDefinition;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.servlet.config.annotation.ViewControllerRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Wires the master service. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(WorldProperties.class)
public class MasterApplication implements WebMvcConfigurer {
    public static final Service SERVICE = new Service("master", MasterApplication.class);

    public static void main(String[] arguments) {
        SERVICE.launch(arguments);
    }

    @Override
    public void addViewControllers(ViewControllerRegistry registry) {
        registry.addRedirectViewController("/", "/actuator");
    }

    @Bean
    MasterMetrics masterMetrics(MeterRegistry registry) {
        MasterMetrics metrics = new MasterMetrics();
        Meters.named(registry, "ems.master", metrics.activity(), List.of(MasterMetrics.Activity.values()));
        Meters.labelled(registry, "ems.master.drops", "reason", metrics.drops(), List.of(Drop.values()));
        return metrics;
    }

    @Bean
    Clerk clerk(JdbcClient jdbc, MasterMetrics metrics) {
        return new Clerk(new Verdicts(jdbc), metrics.drops());
    }

    @Bean(initMethod = "start")
    Reports reports(Keys keys, Clerk clerk, MasterMetrics metrics) {
        return new Reports(keys.tickets(), clerk, metrics);
    }

    @Bean
    Listener privatePort(Transport transport, NodeProperties node, Reports reports) {
        return transport.listenPrivately(node.privateAddress(), new MasterEndpoint(reports));
    }

    @Bean
    Grid grid(NodeProperties node, Keys keys, Listener privatePort) {
        return Grid.member(node, keys, Role.MASTER, privatePort.address());
    }

    @Bean(initMethod = "start")
    Chore placing(WorldProperties properties, Worlds worlds, Grid grid, Listener privatePort) {
        WorldDefinition world = worlds.define(properties.worldName(), properties.settings())
                .orElseThrow(() -> new StartupFailure("the world '" + properties.worldName()
                        + "' exists and runs another game; choose another name with ems.world.name"));
        Placement placement = new Placement(world, properties.mirrors(), worlds);
        return new Chore("ems-placement", Duration.ofMillis(250), () -> {
            if (grid.masterOf(world.getId()).equals(Optional.of(privatePort.address()))) {
                placement.review(grid.mirrors(), EngineLoop.nowUs());
            }
        });
    }
}
