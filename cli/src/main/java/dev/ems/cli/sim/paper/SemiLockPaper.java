package dev.ems.cli.sim.paper;

import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.run.ActionTraceRun;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;

/** Figures 3 and 4 of the Semi-Lock paper. */
public final class SemiLockPaper {
    private static final int MEAN_GAP_MS = 38;
    private static final OutputFolder.Axis FRAME = new OutputFolder.Axis("frame_ms", "Frame interval, ms");
    private static final OutputFolder.Axis GAP = new OutputFolder.Axis("mean_gap_ms", "Mean gap between actions, ms");
    private static final OutputFolder.Axis RESPONSE = new OutputFolder.Axis("response_ms", "Mean response time, ms");
    private static final OutputFolder.Axis ROLLBACKS =
            new OutputFolder.Axis("rollbacks_per_peer", "Rollbacks in one peer");

    private record Point(String series, Exchange exchange, boolean basic, int frameMs, int peers, int gapMs) {}

    private final long durationUs;
    private final long seed;

    public SemiLockPaper(long durationUs, long seed) {
        this.durationUs = durationUs;
        this.seed = seed;
    }

    public void write(OutputFolder folder, DoubleConsumer progress) throws IOException {
        List<Point> third = new ArrayList<>();
        List<Point> fourth = new ArrayList<>();
        for (boolean basic : List.of(true, false)) {
            for (int peers : List.of(5, 10, 15)) {
                Stream.of(20, 50, 100)
                        .forEach(frame -> third.add(new Point(
                                (basic ? "Basic, " : "Optimised, ") + peers + " peers",
                                Exchange.SEMI_LOCK,
                                basic,
                                frame,
                                peers,
                                MEAN_GAP_MS)));
            }
        }
        for (int times : List.of(1, 2, 3, 4, 6, 8, 10)) {
            fourth.add(new Point("Semi-Lock", Exchange.SEMI_LOCK, false, 50, 5, times * MEAN_GAP_MS));
            fourth.add(new Point("NEO", Exchange.NEO, false, 100, 5, times * MEAN_GAP_MS));
            fourth.add(new Point("Lockstep", Exchange.LOCKSTEP, false, 50, 5, times * MEAN_GAP_MS));
        }
        AtomicInteger done = new AtomicInteger();
        Runnable step = () -> progress.accept(done.incrementAndGet() / (double) (third.size() + fourth.size()));
        ResultTable byFrame = sheet(third, step);
        ResultTable byRate = sheet(fourth, step);
        folder.table("semi-lock-3", byFrame);
        folder.table("semi-lock-4", byRate);
        folder.chart("semi-lock-3-response", "Semi-Lock figure 3a: response time", byFrame, FRAME, RESPONSE);
        folder.chart("semi-lock-3-rollbacks", "Semi-Lock figure 3b: rollbacks", byFrame, FRAME, ROLLBACKS);
        folder.chart(
                "semi-lock-4-response",
                "Semi-Lock figure 4: response time by message rate",
                byRate,
                GAP,
                RESPONSE.logarithmic());
    }

    private ResultTable sheet(List<Point> points, Runnable step) {
        List<ActionTraceRun.Result> results = points.parallelStream()
                .map(point -> {
                    ActionTraceRun.Result result = ActionTraceRun.run(
                            point.exchange,
                            point.basic,
                            point.frameMs * 1000,
                            point.peers,
                            point.gapMs * 1000L,
                            durationUs,
                            seed);
                    step.run();
                    return result;
                })
                .toList();
        ResultTable sheet = new ResultTable(
                "series",
                FRAME.column(),
                "peers",
                GAP.column(),
                RESPONSE.column(),
                "delivered_share",
                ROLLBACKS.column());
        for (int i = 0; i < points.size(); i++) {
            Point point = points.get(i);
            ActionTraceRun.Result result = results.get(i);
            sheet.add(
                    point.series,
                    point.frameMs,
                    point.peers,
                    point.gapMs,
                    result.responseMs(),
                    result.deliveredShare(),
                    point.exchange == Exchange.SEMI_LOCK ? result.rollbacks() : "");
        }
        return sheet;
    }
}
