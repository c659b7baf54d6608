package dev.ems.cli.sim;

import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.report.ReportMath;
import dev.ems.sim.internal.trial.LookAheadTrial;
import dev.ems.sim.internal.trial.TurnTrials;
import java.io.PrintWriter;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code ems sim exchanges}. */
@Command(
        name = "exchanges",
        description = "Compare the exchanges: turns a second, and a duel against a bot that looks ahead.")
@SuppressWarnings("NullAway.Init") // picocli fills the field.
final class ExchangesCommand implements Runnable {
    private static final int DUELS = 1000;
    private static final long DELAY_US = 100_000;
    private static final String ROW = "%-14s %17s %11s %16s %19s%n";

    @Spec
    CommandSpec spec;

    @Override
    public void run() {
        PrintWriter out = spec.commandLine().getOut();
        out.printf(ROW, "Exchange", "Turns/s at 100 ms", "Bot's wins", "With accomplice", "With faked latency");
        for (Exchange exchange : ExchangeSchemes.exchanges()) {
            out.printf(
                    ROW,
                    Stream.concat(
                                    Stream.of(
                                            ExchangeSchemes.name(exchange),
                                            ReportMath.rounded(TurnTrials.turnsPerSecond(exchange, DELAY_US), 1)),
                                    Stream.of(LookAheadTrial.Help.values())
                                            .map(help -> ReportMath.rounded(
                                                            100 * LookAheadTrial.wins(exchange, help, DUELS), 1)
                                                    + " %"))
                            .toArray());
            out.flush();
        }
    }
}
