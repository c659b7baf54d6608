package dev.ems.referee.engine.witness;

import dev.ems.protocol.internal.proto.Mrs;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/** Numbers the reports to the master and keeps the latest, so that a broken stream or a new master loses no evidence. */
final class ReportHistory {
    /** The master takes claims that are 160 rounds old, which is this long at the usual round. */
    private static final long KEEP_US = 8_000_000;

    private static final int MAX_BYTES = 4 * 1024 * 1024;
    /** A master that drops reports because it is overloaded must not be sent ever more of them. */
    private static final int MAX_RESENDS = 2;

    private static final class Kept {
        final Mrs report;
        final long sentAtUs;
        int resends;

        Kept(Mrs report, long sentAtUs) {
            this.report = report;
            this.sentAtUs = sentAtUs;
        }
    }

    private final ArrayDeque<Kept> kept = new ArrayDeque<>();
    private final Consumer<Mrs> master;
    private long sequence;
    private long follows;
    private long bytes;

    ReportHistory(Consumer<Mrs> master) {
        this.master = master;
    }

    void send(Mrs.Builder next, long nowUs) {
        Mrs report = next.setSequence(++sequence).setFollows(follows).build();
        follows = sequence;
        master.accept(report);
        kept.addLast(new Kept(report, nowUs));
        bytes += report.getSerializedSize();
        while (bytes > MAX_BYTES || (!kept.isEmpty() && nowUs - kept.getFirst().sentAtUs > KEEP_US)) {
            bytes -= kept.removeFirst().report.getSerializedSize();
        }
    }

    /** Whether a report with evidence is kept. The master notices that one is missing only when a later one comes. */
    boolean holdsCharges() {
        return kept.stream().anyMatch(held -> held.report.getChargesCount() > 0);
    }

    /** The master asks for proofs again by itself, and would count a suspicion twice, so those are left out. */
    void resendAfter(long received) {
        follows = received;
        for (Kept held : kept) {
            if (held.report.getSequence() > received && held.resends++ < MAX_RESENDS) {
                master.accept(held.report.toBuilder()
                        .setResent(true)
                        .setFollows(follows)
                        .clearProofs()
                        .clearSuspicions()
                        .clearRoundTripsUs()
                        .build());
                follows = held.report.getSequence();
            }
        }
    }
}
