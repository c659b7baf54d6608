package dev.ems.platform.startup;

import dev.ems.platform.database.Worlds;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.work.Chore;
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
    Transport transport(Keys keys) {
        return new Transport(keys);
    }

    @Bean(initMethod = "start")
    Chore keyReload(Keys keys) {
        return new Chore("ems-keys", Duration.ofSeconds(1), keys::reloadTrust);
    }

    @Bean
    Worlds worlds(JdbcClient jdbc) {
        return new Worlds(jdbc);
    }
}
