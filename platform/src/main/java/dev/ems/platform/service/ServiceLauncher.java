package dev.ems.platform.service;

import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.settings.SettingSources;
import dev.ems.platform.settings.SettingValues;
import dev.ems.platform.settings.SettingsFileLoader;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.io.support.PropertiesLoaderUtils;

/**
 * Starts one of the three services.
 *
 * @param name also the name of its settings file, since the services can share a class path
 * @param configuration its Spring configuration
 */
public record ServiceLauncher(String name, Class<?> configuration, Class<? extends Record> settings) {

    /** Starts the service inside a program that will close it. */
    public ConfigurableApplicationContext start(String... arguments) {
        SpringApplication application = application();
        application.setRegisterShutdownHook(false);
        return application.run(arguments);
    }

    /** Starts the service for the life of the process. Exits with status 1 and one line if it cannot start. */
    public ConfigurableApplicationContext launch(String... arguments) {
        try {
            return application().run(arguments);
        } catch (RuntimeException e) {
            System.err.println("ems " + name + ": " + StartupFailure.explain(e).orElseGet(e::toString));
            System.exit(1);
            throw e;
        }
    }

    private SpringApplication application() {
        SpringApplication application =
                new SpringApplication(new SettingsFileLoader(), NodeConfiguration.class, configuration);
        application.setMainApplicationClass(configuration);
        application.setDefaultProperties(defaults());
        // Before any bean, so that missing keys are the first thing that a new operator hears of.
        application.addInitializers(context -> {
            SettingSources.normalise(
                    context.getEnvironment(),
                    List.of(NodeProperties.class, settings),
                    LoggerFactory.getLogger(ServiceLauncher.class)::warn);
            NodeProperties node = Binder.get(context.getEnvironment()).bindOrCreate("ems.node", NodeProperties.class);
            ClusterKeys keys = ClusterKeys.load(SettingValues.path(node.keys()));
            context.getBeanFactory().registerSingleton("keys", keys);
            keys.databasePassword()
                    .ifPresent(password -> context.getEnvironment()
                            .getPropertySources()
                            .addLast(new MapPropertySource("keys", Map.of("spring.datasource.password", password))));
        });
        return application;
    }

    private Properties defaults() {
        try {
            Properties defaults = PropertiesLoaderUtils.loadAllProperties("dev/ems/platform/service.properties");
            defaults.setProperty("spring.config.name", name);
            defaults.setProperty("spring.application.name", "ems-" + name);
            return defaults;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
