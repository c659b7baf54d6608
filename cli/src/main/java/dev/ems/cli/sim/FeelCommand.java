package dev.ems.cli.sim;

import dev.ems.cli.examples.Example;
import dev.ems.cli.examples.FeelTable;
import dev.ems.cli.examples.Swarm;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ems sim feel}. */
@Command(
        name = "feel",
        description = "Measure the examples' hits, response and traffic, at round trips of 50 to 150 ms.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class FeelCommand implements Callable<Integer> {
    private static final List<Integer> ROUND_TRIPS_MS = List.of(50, 100, 150);
    private static final String UP = "player_upload_bytes_s";
    private static final String DOWN = "player_download_bytes_s";
    private static final String ROW = "%-46s %10s %10s %10s%n";

    @Spec
    CommandSpec spec;

    @Option(names = "--duration", paramLabel = "DURATION", description = "Virtual time for each run (default: 10m).")
    Duration duration = Duration.ofMinutes(10);

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same table (default: 1).")
    long seed = 1;

    @Override
    public Integer call() {
        spec.commandLine()
                .getOut()
                .printf(ROW, "Round trip", "50 ms", "100 ms", "150 ms")
                .flush();
        for (boolean relayed : List.of(false, true)) {
            String how = relayed ? ", relayed" : "";
            print(
                    "shooter" + how,
                    table -> table.of(Example.SHOOTER, relayed),
                    "hit_share",
                    "false_hit_share",
                    "shots",
                    "shots_left_out");
            print(
                    "ball" + how,
                    table -> table.of(Example.BALL, relayed),
                    "own_response_ms",
                    "peer_response_ms",
                    "frozen_share",
                    "kicks");
        }
        print("cards", table -> table.of(Example.CARDS, false), UP, DOWN);
        print(Swarm.ENTITIES + " entities", FeelTable::ofSwarm, DOWN);
        for (Exchange exchange : List.of(Exchange.PIPELINED, Exchange.SEMI_LOCK)) {
            print("arena, " + ExchangeSchemes.name(exchange), table -> table.ofArena(exchange), UP, "direct_share");
        }
        return 0;
    }

    private void print(String game, Function<FeelTable, Map<String, Object>> run, String... keys) {
        List<Map<String, Object>> reports = ROUND_TRIPS_MS.stream()
                .map(ms -> run.apply(new FeelTable(ms * 1000L, TimeUnit.MICROSECONDS.convert(duration), seed)))
                .toList();
        for (String key : keys) {
            spec.commandLine()
                    .getOut()
                    .printf(
                            ROW,
                            game + ": " + key,
                            reports.get(0).get(key),
                            reports.get(1).get(key),
                            reports.get(2).get(key))
                    .flush();
        }
    }
}
