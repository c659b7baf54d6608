package dev.ems.cli.bots;

import dev.ems.cli.terminal.StatusLine;
import dev.ems.cli.terminal.StopSignal;
import dev.ems.client.EmsException;
import dev.ems.client.LinkStats;
import dev.ems.sim.internal.report.ReportMath;
import dev.ems.sim.internal.report.RunStatistics;
import dev.ems.sim.internal.report.UpdateCounts;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs a crowd for a while, and shows on the terminal how it goes. */
public final class BotRun {
    private static final Duration LINE_EVERY = Duration.ofSeconds(1);
    private static final Duration POLL = Duration.ofMillis(100);
    /** One who cheated in the last moment is given this long to be convicted. */
    private static final Duration LAST_VERDICTS = Duration.ofSeconds(3);

    /** A conviction, and the words for it. */
    public record Conviction(String name, String text) {}

    private final BotGroup crowd;
    private final BotPlan plan;
    private final Supplier<List<Conviction>> convictions;
    private final StopSignal stop;
    private final StatusLine terminal;
    private final Set<Conviction> shown = new LinkedHashSet<>();

    public BotRun(
            BotGroup crowd, BotPlan plan, Supplier<List<Conviction>> convictions, StopSignal stop, PrintWriter out) {
        this.crowd = crowd;
        this.plan = plan;
        this.convictions = convictions;
        this.stop = stop;
        this.terminal = new StatusLine(out);
    }

    /**
     * Plays until Ctrl-C, until the time is up, or until no bot is left.
     *
     * @param duration counted from when all have joined; null for no limit
     * @return the report's figures
     */
    public Map<String, Object> play(Duration warmUp, @Nullable Duration duration) throws InterruptedException {
        terminal.print("Joining " + plan.players() + (plan.players() == 1 ? " player" : " players"));
        crowd.join(stop::requested);
        List<EmsException> refusals = crowd.refusals();
        if (!refusals.isEmpty()) {
            terminal.print(
                    refusals.size() + " could not join: " + refusals.get(0).getMessage());
        }
        if (!warmUp.isZero()) {
            terminal.print("Warming up");
            stop.await(warmUp);
            crowd.tally().restart();
        }
        terminal.print("Playing. Ctrl-C stops.");
        long startedAtNs = System.nanoTime();
        IntSummaryStatistics neighbours = new IntSummaryStatistics();
        long limitNs = duration == null ? Long.MAX_VALUE : duration.toNanos();
        for (long leftNs = limitNs;
                leftNs > 0 && !crowd.playing().isEmpty();
                leftNs = limitNs - (System.nanoTime() - startedAtNs)) {
            if (stop.await(Duration.ofNanos(Math.min(leftNs, LINE_EVERY.toNanos())))) {
                break;
            }
            crowd.playing().forEach(link -> neighbours.accept(link.peers().size()));
            showConvictions();
            terminal.show(status(Duration.ofNanos(System.nanoTime() - startedAtNs)));
        }
        crowd.tally().stop();
        double seconds = (System.nanoTime() - startedAtNs) / 1e9;

        List<String> cheaters = awaitVerdicts();
        Map<String, Object> figures = crowd.tally().report(cheaters, names());
        figures.put("seconds", ReportMath.rounded(seconds, 2));
        figures.put("neighbours", ReportMath.rounded(neighbours.getAverage(), 2));
        figures.putAll(crowd.worldFigures());
        summarise(figures);
        return figures;
    }

    private List<String> awaitVerdicts() throws InterruptedException {
        for (long polls = LAST_VERDICTS.dividedBy(POLL); ; polls--) {
            showConvictions();
            List<String> cheaters = crowd.cheaters();
            if (polls == 0 || !plan.cheat().isProvable() || names().containsAll(cheaters)) {
                return cheaters;
            }
            Thread.sleep(POLL.toMillis());
        }
    }

    private List<String> names() {
        return shown.stream().map(Conviction::name).toList();
    }

    private void showConvictions() {
        convictions.get().stream()
                .filter(shown::add)
                .forEach(conviction -> terminal.print("Verdict: " + conviction.text));
    }

    private String status(Duration elapsed) {
        List<LinkStats> links = crowd.playing();
        UpdateCounts traffic = crowd.tally().takeRecent();
        String neighbours = traffic.updates() == 0
                ? "no neighbour moves"
                : String.format(
                        Locale.ROOT,
                        "direct %3.0f %% | delay p50 %.1f ms, p99 %.1f ms",
                        100 * traffic.directShare(),
                        traffic.delays().percentileMs(50),
                        traffic.delays().percentileMs(99));
        long roundMs = links.stream()
                .mapToLong(link -> link.roundLength().toMillis())
                .max()
                .orElse(0);
        return String.format(
                Locale.ROOT,
                "%4d s | players %d | %s | round %d ms",
                elapsed.toSeconds(),
                links.size(),
                neighbours,
                roundMs);
    }

    private void summarise(Map<String, Object> figures) {
        RunStatistics statistics = crowd.tally();
        statistics.lostSessions().stream().limit(3).forEach(lost -> terminal.print("Lost " + lost));
        terminal.print(String.format(
                Locale.ROOT,
                "%s players, %s rounds: %.1f %% direct, delay p50 %.1f ms, %d convicted, %s sessions lost",
                figures.get("players"),
                figures.get("rounds"),
                100 * statistics.total().directShare(),
                statistics.total().delays().percentileMs(50),
                shown.size(),
                figures.get("sessions_lost")));
    }
}
