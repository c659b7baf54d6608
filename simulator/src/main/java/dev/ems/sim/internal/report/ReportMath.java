package dev.ems.sim.internal.report;

/** Arithmetic for reports. */
public final class ReportMath {
    private ReportMath() {}

    public static double rounded(double value, int decimals) {
        double scale = Math.pow(10, decimals);
        return Math.round(value * scale) / scale;
    }

    /** A quotient to four decimals, and 0 where there is nothing to divide by. */
    public static double share(long part, long whole) {
        return whole == 0 ? 0 : rounded(part / (double) whole, 4);
    }
}
