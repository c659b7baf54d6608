package dev.ems.master.verdict;

import dev.ems.master.engine.Verdict;
import dev.ems.platform.work.Trouble;
import dev.ems.platform.work.Workers;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.TicketBody;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;

/** Writes verdicts and suspicions off the engines' thread, and retries while the database is down. */
public final class Clerk implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Clerk.class);
    private static final int QUEUE = 4096;
    private static final long RETRY_MS = 500;

    // Apart, so that a flood of suspicions cannot cost a verdict.
    private final Workers verdictWriter = new Workers("ems-verdicts", 1, QUEUE);
    private final Workers suspicionWriter = new Workers("ems-suspicions", 1, QUEUE);

    private final Trouble trouble = new Trouble(Clerk.class);
    private final Verdicts verdicts;
    private final Counters<Drop> drops;

    public Clerk(Verdicts verdicts, Counters<Drop> drops) {
        this.verdicts = verdicts;
        this.drops = drops;
    }

    public void file(Verdict verdict) {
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

    public void file(long world, Suspicion suspicion) {
        queue(suspicionWriter, () -> verdicts.store(world, suspicion));
    }

    public void file(long world, int roundUs, String reason) {
        queue(suspicionWriter, () -> verdicts.store(world, roundUs, reason));
    }

    @Override
    public void close() {
        verdictWriter.close();
        suspicionWriter.close();
    }

    private void queue(Workers writer, Runnable write) {
        if (!writer.offer(() -> persist(write))) {
            drops.count(Drop.OVERFLOW);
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
            drops.count(Drop.MALFORMED);
            trouble.report("the database refused a record", e);
        } catch (DataAccessException e) {
            trouble.report("verdicts and suspicions are waiting for the database", e);
            return false;
        }
        return true;
    }
}
