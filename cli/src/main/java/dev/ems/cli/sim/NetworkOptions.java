package dev.ems.cli.sim;

import dev.ems.cli.sim.topology.RoundTripTable;
import dev.ems.platform.startup.Require;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.run.Architecture;
import dev.ems.sim.internal.run.Scenario;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;

/** The flags that shape a virtual network, as a picocli mixin. */
final class NetworkOptions {
    private static final Duration LONGEST = Duration.ofMillis(500);
    private static final int DEFAULT_MIRRORS = 3;

    @Option(
            names = "--mirrors",
            paramLabel = "N",
            description = "How many referees (default: 3, and 1 for racs and cs).")
    @Nullable
    Integer mirrors;

    @Option(names = "--peer-delay", paramLabel = "DURATION", description = "One way between players (default: 40ms).")
    Duration peerDelay = Duration.ofMillis(40);

    @Option(
            names = "--mirror-delay",
            paramLabel = "DURATION",
            description = "One way between a player and a mirror (default: 30ms).")
    Duration mirrorDelay = Duration.ofMillis(30);

    @Option(names = "--link-delay", paramLabel = "DURATION", description = "One way between mirrors (default: 20ms).")
    Duration linkDelay = Duration.ofMillis(20);

    @Option(
            names = "--topology",
            paramLabel = "CSV",
            description = "Round trips in ms between cities, in place of the three delays.")
    @Nullable
    Path topology;

    @Option(
            names = "--mirror-sites",
            paramLabel = "CITY,...",
            description = "Where the mirrors stand (default: in the first cities).")
    List<String> mirrorSites = new ArrayList<>();

    @Option(
            names = "--access-delay",
            paramLabel = "DURATION",
            description = "With --topology, one way between a player and its city (default: 5ms).")
    Duration accessDelay = Duration.ofMillis(5);

    @Option(names = "--peer-loss", paramLabel = "SHARE", description = "Lost between players, from 0 to 1.")
    double peerLoss;

    @Option(names = "--mirror-loss", paramLabel = "SHARE", description = "Lost between players and mirrors.")
    double mirrorLoss;

    @Option(
            names = "--burst",
            paramLabel = "N",
            description = "The mean length of a run of losses (default: 1, independent).")
    double burst = 1;

    @Option(
            names = "--jitter",
            paramLabel = "DURATION",
            description = "A player's datagram takes up to this much longer.")
    Duration jitter = Duration.ZERO;

    @Option(names = "--duplicate", paramLabel = "SHARE", description = "Datagrams that arrive twice.")
    double duplicate;

    @Option(names = "--reorder", paramLabel = "SHARE", description = "Datagrams held back by up to 100 ms.")
    double reorder;

    @Option(
            names = "--blocked",
            paramLabel = "SHARE",
            description = "Directions between two players that carry nothing.")
    double blocked;

    @Option(names = "--drift", paramLabel = "PPM", description = "Each clock runs fast or slow by up to this.")
    int drift;

    Scenario.Conditions conditions() {
        Map.of(
                        "--peer-loss",
                        peerLoss,
                        "--mirror-loss",
                        mirrorLoss,
                        "--duplicate",
                        duplicate,
                        "--reorder",
                        reorder,
                        "--blocked",
                        blocked)
                .forEach((flag, share) -> Require.that(
                        share >= 0 && share <= 1, flag + " must be from 0 to 1, such as 0.1 for 10 %, not " + share));
        Require.within("--drift", drift, 0, 2000);
        LinkConditions conditions = new LinkConditions(micros("--jitter", jitter), 0, burst, duplicate, reorder);
        return new Scenario.Conditions(conditions.withLoss(peerLoss), conditions.withLoss(mirrorLoss), blocked, drift);
    }

    Scenario.Layout layout(Architecture architecture, ParseResult given) {
        RoundTripTable table = topology == null ? null : RoundTripTable.read(topology);
        List<Integer> chosen = table == null
                ? List.of()
                : mirrorSites.stream()
                        .flatMap(list -> table.indicesOf(list).stream())
                        .toList();
        int count = mirrors != null
                ? mirrors
                : !chosen.isEmpty() ? chosen.size() : architecture.hasOneMirror() ? 1 : DEFAULT_MIRRORS;
        Require.within("the number of mirrors", count, 1, 32);
        // So that one set of flags can compare all four architectures.
        count = architecture.hasOneMirror() ? 1 : count;
        if (table == null) {
            Require.that(
                    mirrorSites.isEmpty() && !given.hasMatchedOption("--access-delay"),
                    "--mirror-sites and --access-delay need --topology");
            return Scenario.Layout.uniform(
                    count,
                    micros("--peer-delay", peerDelay),
                    micros("--mirror-delay", mirrorDelay),
                    micros("--link-delay", linkDelay));
        }
        Stream.of("--peer-delay", "--mirror-delay", "--link-delay")
                .forEach(flag -> Require.that(
                        !given.hasMatchedOption(flag), "--topology sets the delays, so leave out " + flag));
        Require.that(
                mirrors == null || chosen.isEmpty() || mirrors == chosen.size(),
                "--mirrors is " + mirrors + ", and --mirror-sites names " + chosen.size());
        if (table.doubled()) {
            given.commandSpec()
                    .commandLine()
                    .getErr()
                    .println("Note: " + topology
                            + " says that its figures are one-way delays, so they are read as such.");
        }
        long[][] oneWayUs = Arrays.stream(table.roundTripUs())
                .map(row -> Arrays.stream(row).map(us -> us / 2).toArray())
                .toArray(long[][]::new);
        List<Integer> sites = chosen.isEmpty()
                ? IntStream.range(0, count)
                        .mapToObj(i -> i % table.cities().size())
                        .toList()
                : chosen;
        DelayModel geography = new DelayModel.Table(oneWayUs, micros("--access-delay", accessDelay));
        Require.that(
                geography.longestUs() <= 1000 * LONGEST.toMillis(),
                topology + " has a round trip of over " + 2 * LONGEST.toMillis()
                        + " ms, which is more than EMS supports");
        return new Scenario.Layout(geography, table.cities(), sites.subList(0, count));
    }

    private static long micros(String flag, Duration time) {
        Require.within(flag + ", in ms,", time.toMillis(), 0, LONGEST.toMillis());
        return TimeUnit.MICROSECONDS.convert(time);
    }
}
