package dev.ems.master.verdict;

import dev.ems.master.engine.Verdict;
import dev.ems.platform.work.BoundedExecutor;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.TicketBody;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;

/** Writes verdicts and suspicions off the engines' thread, and retries while the database is down. */
public final class VerdictWriter implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(VerdictWriter.class);
    private static final int QUEUE = 4096;
    private static final long RETRY_MS = 500;

    // Apart, so that a flood of suspicions cannot cost a verdict.
    private final BoundedExecutor verdictWriter = new BoundedExecutor("ems-verdicts", 1, QUEUE);
    private final BoundedExecutor suspicionWriter = new BoundedExecutor("ems-suspicions", 1, QUEUE);

    private final RateLimitedLogger failureLog = new RateLimitedLogger(VerdictWriter.class);
    private final VerdictStore verdicts;
    private final Counters<DropReason> drops;

    public VerdictWriter(VerdictStore verdicts, Counters<DropReason> drops) {
        this.verdicts = verdicts;
        this.drops = drops;
    }

    public void write(Verdict verdict) {
        queue(verdictWriter, () -> {
            verdicts.store(verdict);
            TicketBody accused = verdict.accused();
            LOG.info(
                    "convicted {} (account {}) in world {}",
                    accused.getName(),
                    accused.getAccount(),
                    accused.getWorld());
        });
    }

    public void write(long world, Suspicion suspicion) {
        queue(suspicionWriter, () -> verdicts.store(world, suspicion));
    }

    public void write(long world, int roundUs, String reason) {
        queue(suspicionWriter, () -> verdicts.store(world, roundUs, reason));
    }

    @Override
    public void close() {
        verdictWriter.close();
        suspicionWriter.close();
    }

    private void queue(BoundedExecutor writer, Runnable write) {
        if (!writer.offer(() -> persist(write))) {
            drops.count(DropReason.OVERFLOW);
        }
    }

    private void persist(Runnable write) {
        try {
            while (!settled(write)) {
                Thread.sleep(RETRY_MS);
            }
        } catch (InterruptedException closing) {
            LOG.warn("stopping with verdicts or suspicions unwritten, since the database is down");
        }
    }

    /** False if trying again could help. */
    private boolean settled(Runnable write) {
        try {
            write.run();
        } catch (DataIntegrityViolationException e) {
            drops.count(DropReason.MALFORMED);
            failureLog.report("the database refused a record", e);
        } catch (DataAccessException e) {
            failureLog.report("verdicts and suspicions are waiting for the database", e);
            return false;
        }
        return true;
    }
}
