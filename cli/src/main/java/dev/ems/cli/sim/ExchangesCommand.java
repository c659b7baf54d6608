package dev.ems.cli.sim;

import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.report.Figures;
import dev.ems.sim.internal.trial.Duel;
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
        for (Exchange exchange : Schemes.exchanges()) {
            out.printf(
                    ROW,
                    Stream.concat(
                                    Stream.of(
                                            Schemes.name(exchange),
                                            Figures.rounded(TurnTrials.turnsPerSecond(exchange, DELAY_US), 1)),
                                    Stream.of(Duel.Help.values())
                                            .map(help ->
                                                    Figures.rounded(100 * Duel.wins(exchange, help, DUELS), 1) + " %"))
                            .toArray());
            out.flush();
        }
    }
}
