package dev.ems.protocol.internal.lease;

/** The times and quorums that referees, grantors and the database must share. */
public final class LeaseTerms {
    /** Counted by the referee from when it asked. It leaves two seconds for an outage to be agreed on. */
    public static final long LENGTH_US = 4_000_000;

    /** The database counts a little longer, for the drift between two clocks. */
    public static final long STORED_LENGTH_US = LENGTH_US + 100_000;

    /** How often a referee renews, and a grantor reports to the database. */
    public static final long RENEW_EVERY_US = 500_000;

    /** A grantor that has had no answer from the database for this long says that there is an outage. */
    public static final long OUTAGE_AFTER_US = 1_250_000;

    /** A grantor's report covers the time up to its report before, so leases are judged as they stood this long ago. */
    public static final long JUDGED_AGO_US = 1_500_000;

    /** A grantor that has not reported for this long is no longer asked. */
    public static final long GRANTOR_ABSENCE_US = 3_000_000;

    private LeaseTerms() {}

    /** How many of its grantors must tell a referee of an outage: all but one, which may be down too. */
    public static int outageQuorum(int grantors) {
        return Math.max(1, grantors - 1);
    }

    /** How many grantors must vouch that a lease has run out: enough to hold one of any outage quorum. */
    public static int lapseQuorum(int grantors) {
        return grantors - outageQuorum(grantors) + 1;
    }
}
