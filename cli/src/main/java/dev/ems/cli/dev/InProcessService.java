package dev.ems.cli.dev;

import dev.ems.platform.startup.StartupFailure;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.context.ConfigurableApplicationContext;

/** A service as a Spring context beside the others. */
final class InProcessService implements StartedService {
    private final ServiceSpec node;
    private final CompletableFuture<ConfigurableApplicationContext> context;
    private volatile Optional<String> failure = Optional.empty();

    InProcessService(ServiceSpec node) {
        // The contexts share one Logback, which each would otherwise reset and point at the terminal.
        System.setProperty(LoggingSystem.SYSTEM_PROPERTY, LoggingSystem.NONE);
        this.node = node;
        this.context = CompletableFuture.supplyAsync(this::start, this::onOwnThread);
    }

    @Override
    public ServiceSpec node() {
        return node;
    }

    @Override
    public long pid() {
        return ProcessHandle.current().pid();
    }

    @Override
    public Optional<String> failure() {
        return failure;
    }

    @Override
    public CompletableFuture<?> stop() {
        return context.thenAcceptAsync(ConfigurableApplicationContext::close, this::onOwnThread)
                .exceptionally(neverStarted -> null);
    }

    private ConfigurableApplicationContext start() {
        try {
            return ServiceSpec.service(node.role()).start(node.arguments().toArray(String[]::new));
        } catch (RuntimeException | Error e) {
            LoggerFactory.getLogger(InProcessService.class).error("{} did not start", node.id(), e);
            failure = Optional.of(StartupFailure.explain(e).orElseGet(e::toString));
            throw e;
        }
    }

    private void onOwnThread(Runnable task) {
        new Thread(task, node.id()).start();
    }
}
