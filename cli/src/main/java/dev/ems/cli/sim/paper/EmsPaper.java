package dev.ems.cli.sim.paper;

import static java.util.Objects.requireNonNull;

import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.WaypointBot;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.report.ReportMath;
import dev.ems.sim.internal.run.Architecture;
import dev.ems.sim.internal.run.Scenario;
import dev.ems.sim.internal.run.ScenarioRun;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;

/** Simulations 1 to 3 and the bandwidth table of the EMS paper, with the settings of its section 4. */
public final class EmsPaper {
    private static final int MIRRORS = 10;
    private static final List<Integer> FINE_LOSSES = List.of(0, 2, 4, 6, 10, 20, 30, 40, 50, 60, 80, 100);
    private static final List<Integer> LOSSES = List.of(0, 4, 10, 100);
    /** The paper's cost of one command, which it takes from Cronin and others. */
    private static final double COMMAND_MS = 0.144;

    private static final OutputFolder.Axis LOSS = new OutputFolder.Axis("peer_loss_percent", "Loss between peers, %");
    private static final OutputFolder.Axis DELAY = new OutputFolder.Axis("mean_delay_ms", "Mean delay, ms");
    private static final OutputFolder.Axis EGRESS =
            new OutputFolder.Axis("mirror_out_bytes_s", "One mirror's traffic to players, bytes/s");

    /** One run. {@code rule} is whether the p = 94 % rule is on. */
    private record Point(Architecture architecture, boolean trailing, boolean rule, int mirrors, int lossPercent) {
        static Point ems(int mirrors, int lossPercent) {
            return new Point(Architecture.EMS, false, true, mirrors, lossPercent);
        }

        static Point of(Architecture architecture) {
            return new Point(
                    architecture, architecture == Architecture.MS, true, architecture.hasOneMirror() ? 1 : MIRRORS, 0);
        }
    }

    private record Row(String series, int lossPercent, Point point) {}

    private final int players;
    private final long durationUs;
    private final long seed;
    private final Map<Point, Map<String, Object>> reports = new ConcurrentHashMap<>();

    public EmsPaper(int players, long durationUs, long seed) {
        this.players = players;
        this.durationUs = durationUs;
        this.seed = seed;
    }

    public void write(OutputFolder folder, DoubleConsumer progress) throws IOException {
        List<Row> first = new ArrayList<>();
        FINE_LOSSES.forEach(loss -> first.add(new Row("EMS", loss, Point.ems(MIRRORS, loss))));
        FINE_LOSSES.forEach(loss -> first.add(
                new Row("EMS without the p rule", loss, new Point(Architecture.EMS, false, false, MIRRORS, loss))));
        // Nothing passes between peers in MS, so one run stands for every loss.
        List.of(0, 100).forEach(loss -> first.add(new Row("MS", loss, Point.of(Architecture.MS))));
        List<Row> second = Stream.of(5, MIRRORS, 20)
                .flatMap(mirrors ->
                        LOSSES.stream().map(loss -> new Row(mirrors + " mirrors", loss, Point.ems(mirrors, loss))))
                .toList();
        List<Row> third = Stream.of(false, true)
                .flatMap(trailing -> LOSSES.stream()
                        .map(loss -> new Row(
                                trailing ? "EMS with trailing states" : "EMS with buckets",
                                loss,
                                new Point(Architecture.EMS, trailing, true, MIRRORS, loss))))
                .toList();
        List<Row> table = List.of(
                new Row("C/S", 0, Point.of(Architecture.CS)),
                new Row("RACS", 0, Point.of(Architecture.RACS)),
                new Row("MS", 0, Point.of(Architecture.MS)),
                new Row("EMS (PRP)", 100, Point.ems(MIRRORS, 100)),
                new Row("EMS (PP)", 0, Point.ems(MIRRORS, 0)));
        run(
                Stream.of(first, second, third, table)
                        .flatMap(List::stream)
                        .map(Row::point)
                        .distinct()
                        .toList(),
                progress);

        List<ResultTable> sheets =
                Stream.of(first, second, third).map(this::sheet).toList();
        for (int i = 0; i < sheets.size(); i++) {
            folder.table("simulation-" + (i + 1), sheets.get(i));
        }
        folder.table("bandwidth", bandwidth(table));
        folder.chart("simulation-1-delay", "Simulation 1: delay", sheets.get(0), LOSS, DELAY);
        folder.chart("simulation-1-traffic", "Simulation 1: referee traffic", sheets.get(0), LOSS, EGRESS);
        folder.chart(
                "simulation-2-traffic",
                "Simulation 2: referee traffic by number of mirrors",
                sheets.get(1),
                LOSS,
                EGRESS);
        folder.chart("simulation-3-delay", "Simulation 3: delay", sheets.get(2), LOSS, DELAY);
        folder.chart(
                "simulation-3-processing",
                "Simulation 3: processing",
                sheets.get(2),
                LOSS,
                new OutputFolder.Axis("moves_per_mirror", "Moves run on one mirror"));
    }

    private void run(List<Point> points, DoubleConsumer progress) {
        Map<Point, Double> done = new ConcurrentHashMap<>();
        Queue<Point> waiting = new ConcurrentLinkedQueue<>(points);
        points.parallelStream().map(unused -> waiting.remove()).forEach(point -> {
            try {
                reports.put(point, new ScenarioRun<>(scenario(point)).play(share -> {
                            done.put(point, share);
                            progress.accept(done.values().stream()
                                            .mapToDouble(Double::doubleValue)
                                            .sum()
                                    / points.size());
                        }));
            } catch (AssertionError broken) {
                throw new IllegalStateException(
                        broken.getMessage() + ", in " + point + ". The same command repeats it", broken);
            }
        });
    }

    private Scenario<Arena.Avatar, Arena.Input> scenario(Point point) {
        WorldSettings.Builder settings = point.architecture.shape(
                WorldSettingsRules.defaults("arena").setSize(1000).setMaxRoundUs(50_000));
        if (point.trailing) {
            WorldSettingsRules.withTrailingStates(settings);
        } else if (point.mirrors > 1) {
            settings.setBucketDelayUs(150_000).setRelayAfterBucket(true);
        }
        settings.getLinksBuilder()
                .setRepeats(0)
                .setMinPercent(point.rule ? WorldSettingsRules.LINKS.getMinPercent() : 0);
        return new Scenario<>(
                new Arena(),
                settings.build(),
                Scenario.Layout.uniform(point.mirrors, 200_000, 200_000, 50_000),
                new Scenario.Conditions(
                        LinkConditions.CALM.withLoss(point.lossPercent / 100.0), LinkConditions.CALM, 0, 0),
                Scenario.Cast.honest(players, WaypointBot::new),
                durationUs,
                seed);
    }

    private ResultTable sheet(List<Row> rows) {
        ResultTable sheet = new ResultTable(
                "series",
                LOSS.column(),
                DELAY.column(),
                "p50_delay_ms",
                "direct_share",
                EGRESS.column(),
                "moves_per_mirror",
                "rollbacks_per_mirror",
                "seconds_at_0.144_ms_a_move");
        for (Row row : rows) {
            Point point = row.point;
            long moves = figure(point, "referee_work", "moves").longValue() / point.mirrors;
            sheet.add(
                    row.series,
                    row.lossPercent,
                    figure(point, "delay_ms", "mean"),
                    figure(point, "delay_ms", "p50"),
                    figure(point, "direct_share"),
                    figure(point, "bytes_per_host_s", "mirror_public_out"),
                    moves,
                    figure(point, "referee_work", "rollbacks").longValue() / point.mirrors,
                    ReportMath.rounded(moves * COMMAND_MS / 1000, 1));
        }
        return sheet;
    }

    private ResultTable bandwidth(List<Row> rows) {
        List<String> flows = List.of(
                "client_in",
                "client_out",
                "mirror_public_in",
                "mirror_public_out",
                "mirror_private_in",
                "mirror_private_out",
                "mirror_to_master");
        ResultTable sheet = new ResultTable(Stream.concat(
                        Stream.of("architecture", DELAY.column()),
                        flows.stream().map(flow -> flow + "_bytes_s"))
                .toArray(String[]::new));
        rows.forEach(row -> sheet.add(Stream.concat(
                        Stream.of(row.series, figure(row.point, "delay_ms", "mean")),
                        flows.stream().map(flow -> figure(row.point, "bytes_per_host_s", flow)))
                .toArray()));
        return sheet;
    }

    private Number figure(Point point, String... path) {
        Object found = reports.get(point);
        for (String key : path) {
            found = ((Map<?, ?>) requireNonNull(found)).get(key);
        }
        return (Number) requireNonNull(found);
    }
}
