package dev.ems.protocol.internal.lease;

import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import java.util.Optional;

/** What an auth or master replica knows of the database's health, and has said of it. Any thread may call. */
public final class LeaseGrantor {
    /**
     * A grantor's word to the database.
     *
     * @param calmForUs how long it has told nobody of an outage
     * @param databaseUs the database's own time at the last report, which is surely past; 0 before the first
     */
    public record Report(long calmForUs, long databaseUs) {}

    private long answeredAtUs;
    private long outageToldAtUs;
    private long databaseUs;

    /** The process before this one may have told of an outage until just now. */
    public LeaseGrantor(long nowUs) {
        answeredAtUs = nowUs;
        outageToldAtUs = nowUs;
    }

    public synchronized Report report(long nowUs) {
        return new Report(nowUs - outageToldAtUs, databaseUs);
    }

    /** The database has taken a report, and says what time it has. */
    public synchronized void onReported(long databaseNowUs, long nowUs) {
        databaseUs = databaseNowUs;
        answeredAtUs = nowUs;
    }

    /** The answer to a referee during an outage. Empty if the request is to be passed on to the database. */
    public synchronized Optional<LeaseAnswer> outageAnswer(LeaseRequest request, long nowUs) {
        if (nowUs - answeredAtUs < LeaseTerms.OUTAGE_AFTER_US) {
            return Optional.empty();
        }
        outageToldAtUs = Math.max(outageToldAtUs, nowUs);
        return Optional.of(LeaseAnswer.newBuilder()
                .setSequence(request.getSequence())
                .setOutage(true)
                .build());
    }
}
