package dev.ems.master.engine;

import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Mrs;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** Notices when a mirror's reports have a gap, as after a broken stream or a restart of the master, and asks for them. */
final class ReportGapDetector {
    private static final long ASK_AGAIN_US = 1_000_000;

    private static final class Position {
        /** Every report up to this one has come, or is no longer to be had. */
        long completeThrough;

        long heardAtUs;
        long nextAskAtUs = Long.MIN_VALUE;
    }

    private final Map<String, Position> byMirror = new LinkedHashMap<>();
    private final MasterOutput output;

    ReportGapDetector(MasterOutput output) {
        this.output = output;
    }

    void note(Mrs report, long nowUs) {
        Position position = byMirror.computeIfAbsent(report.getMirror(), unused -> new Position());
        position.heardAtUs = nowUs;
        if (report.getFollows() <= position.completeThrough) {
            position.completeThrough = report.getSequence();
        } else if (nowUs >= position.nextAskAtUs) {
            position.nextAskAtUs = nowUs + ASK_AGAIN_US;
            output.direct(
                    report.getMirror(),
                    Directive.newBuilder()
                            .setWorld(report.getWorld())
                            .setResendReportsAfter(position.completeThrough)
                            .build());
        }
    }

    /** The mirrors that report on the world. */
    Set<String> mirrors() {
        return byMirror.keySet();
    }

    void forgetSilentSince(long sinceUs) {
        byMirror.values().removeIf(position -> position.heardAtUs < sinceUs);
    }
}
