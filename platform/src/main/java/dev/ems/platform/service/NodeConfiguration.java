package dev.ems.platform.service;

import com.google.common.base.Strings;
import dev.ems.platform.database.ClockCheck;
import dev.ems.platform.database.Database;
import dev.ems.platform.database.Migrations;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.work.PeriodicTask;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.flyway.autoconfigure.FlywayConfigurationCustomizer;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The beans that every service has. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
@EnableConfigurationProperties(NodeProperties.class)
class NodeConfiguration {
    @Bean
    ServiceTransport transport(ClusterKeys keys) {
        return new ServiceTransport(keys);
    }

    @Bean(initMethod = "start")
    PeriodicTask keyReload(ClusterKeys keys, MeterRegistry registry) {
        keys.certificate().register(registry, "cluster");
        return new PeriodicTask("ems-keys", Duration.ofSeconds(1), keys::reload);
    }

    @Bean
    FlywayConfigurationCustomizer migrations(DataSourceProperties source, Environment settings) {
        return flyway -> {
            // Spring has made a source of its own for a user that only migrates.
            if (!settings.containsProperty("spring.flyway.url") && !settings.containsProperty("spring.flyway.user")) {
                Migrations.configure(
                        flyway,
                        new Database(
                                source.determineUrl(),
                                Strings.nullToEmpty(source.determineUsername()),
                                Strings.nullToEmpty(source.determinePassword())),
                        Binder.get(settings)
                                .bind(
                                        "spring.datasource.hikari.data-source-properties",
                                        Bindable.mapOf(String.class, String.class))
                                .orElseGet(Map::of));
            }
        };
    }

    @Bean(initMethod = "start")
    PeriodicTask clockCheck(JdbcClient jdbc, MeterRegistry registry) {
        ClockCheck check = new ClockCheck(jdbc, InstantSource.system());
        Gauge.builder("ems.clock.offset.seconds", check::offsetSeconds).register(registry);
        return new PeriodicTask("ems-clock", Duration.ofMinutes(1), check::run);
    }

    @Bean
    WorldStore worlds(JdbcClient jdbc) {
        return new WorldStore(jdbc);
    }
}
