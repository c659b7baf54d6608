package dev.ems.platform.work;

import com.google.common.base.Throwables;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs a failure that may repeat many times a second, at most once in ten seconds. Any thread may call. */
public final class RateLimitedLogger {
    private static final long QUIET_US = 10_000_000;

    private final Logger log;
    private final AtomicLong quietUntilUs = new AtomicLong();

    public RateLimitedLogger(Class<?> source) {
        this.log = LoggerFactory.getLogger(source);
    }

    /** For an outage, whose stack trace would tell an operator nothing. */
    public void report(String what, Throwable cause) {
        if (due()) {
            log.warn("{}: {}", what, Throwables.getRootCause(cause).toString());
        }
    }

    public void reportBug(String what, Throwable cause) {
        if (due()) {
            log.error(what, cause);
        }
    }

    private boolean due() {
        long nowUs = EngineLoop.nowUs();
        long untilUs = quietUntilUs.get();
        return nowUs >= untilUs && quietUntilUs.compareAndSet(untilUs, nowUs + QUIET_US);
    }
}
