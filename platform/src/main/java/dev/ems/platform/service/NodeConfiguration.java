package dev.ems.platform.service;

import dev.ems.platform.database.WorldStore;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.work.PeriodicTask;
import java.time.Duration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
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
    PeriodicTask keyReload(ClusterKeys keys) {
        return new PeriodicTask("ems-keys", Duration.ofSeconds(1), keys::reloadTrust);
    }

    @Bean
    WorldStore worlds(JdbcClient jdbc) {
        return new WorldStore(jdbc);
    }
}
