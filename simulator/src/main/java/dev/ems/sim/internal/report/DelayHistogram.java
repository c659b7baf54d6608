package dev.ems.sim.internal.report;

import java.util.LinkedHashMap;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** A distribution of delays, to three significant digits. */
public final class DelayHistogram {
    private final Histogram micros = new Histogram(3);

    public void record(long delayUs) {
        micros.recordValue(Math.max(0, delayUs));
    }

    void add(DelayHistogram others) {
        micros.add(others.micros);
    }

    public long count() {
        return micros.getTotalCount();
    }

    public double meanMs() {
        return ReportMath.rounded(micros.getMean() / 1000, 2);
    }

    public double percentileMs(double percent) {
        return ReportMath.rounded(micros.getValueAtPercentile(percent) / 1000.0, 2);
    }

    public Map<String, Object> summary() {
        Map<String, Object> summary = new LinkedHashMap<>();
        summary.put("mean", meanMs());
        summary.put("p50", percentileMs(50));
        summary.put("p99", percentileMs(99));
        return summary;
    }
}
