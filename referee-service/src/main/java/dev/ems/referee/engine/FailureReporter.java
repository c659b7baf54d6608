package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.storage.WorldFailures;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Knows the world's last failure, and reports this mirror's own until the database has it. */
final class FailureReporter {
    private static final long REPORT_EVERY_US = 500_000;

    private final Consumer<WorldFailure> database;
    private WorldFailure last = WorldFailure.getDefaultInstance();
    private int inARow;
    private @Nullable WorldFailure unreported;
    private long reportAtUs;

    FailureReporter(Consumer<WorldFailure> database) {
        this.database = database;
    }

    void report(WorldFailure failure, long nowUs) {
        unreported = failure;
        reportAtUs = nowUs;
    }

    void onEpochs(EpochView view) {
        if (view.hasLastFailure()) {
            last = view.getLastFailure();
            inARow = view.getFailures();
            unreported = unreported != null && unreported.getHistory() > last.getHistory() ? unreported : null;
        }
    }

    void tick(long nowUs) {
        if (unreported != null && nowUs >= reportAtUs) {
            reportAtUs = nowUs + REPORT_EVERY_US;
            database.accept(unreported);
        }
    }

    WorldFailure last() {
        return last;
    }

    boolean isAllOnRecord() {
        return unreported == null;
    }

    /** Whether the world has failed so often that nobody is to start it again. */
    boolean isGivenUp() {
        return inARow >= WorldFailures.MAX_IN_A_ROW;
    }
}
