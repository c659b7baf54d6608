package dev.ems.platform.startup;

import org.springframework.boot.SpringBootExceptionReporter;
import org.springframework.core.Ordered;

/** Keeps Spring from logging a stack trace for a failure that the launcher explains in one line. */
final class ExplainedFailures implements SpringBootExceptionReporter, Ordered {
    @Override
    public boolean reportException(Throwable failure) {
        return StartupFailure.explain(failure).isPresent();
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }
}
