package dev.ems.cli.dev;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A service that has been told to start. */
sealed interface StartedService permits InProcessService, ServiceProcess {
    ServiceSpec node();

    long pid();

    /** Why the service is not running and never will be, if that is so. */
    Optional<String> failure();

    /** Begins a clean stop. The result completes once the service has gone. */
    CompletableFuture<?> stop();
}
