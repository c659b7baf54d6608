package dev.ems.cli.bots;

import dev.ems.cli.examples.Example;
import dev.ems.platform.startup.Require;
import dev.ems.sim.internal.cheat.CheatKind;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags that shape a crowd of bots, as a picocli mixin. Each command has its own defaults. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class BotOptions {
    private static final int MAX_PLAYERS = 10_000;

    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(
            names = "--players",
            paramLabel = "N",
            description = "How many bots, cheaters included (default: ${DEFAULT-VALUE}, or 4 with --example).")
    int players;

    @Option(
            names = "--cheaters",
            paramLabel = "N",
            description = "How many of them cheat (default: ${DEFAULT-VALUE}, or 1 with --cheat).")
    int cheaters;

    @Option(
            names = "--cheat",
            paramLabel = "NAME",
            description = "${COMPLETION-CANDIDATES} (default: ${DEFAULT-VALUE}).")
    CheatKind cheat = CheatKind.INCONSISTENCY;

    @Option(
            names = "--workload",
            paramLabel = "NAME",
            description = "${COMPLETION-CANDIDATES} (default: ${DEFAULT-VALUE}).")
    Workload workload;

    @Option(names = "--relay-only", description = "Open no direct links.")
    boolean relayOnly;

    @Option(names = "--report", paramLabel = "FILE", description = "Write the measured figures there, as JSON.")
    @Nullable
    Path report;

    public BotOptions(int players, int cheaters, Workload workload) {
        this.players = players;
        this.cheaters = cheaters;
        this.workload = workload;
    }

    /** Throws a {@link ParameterException} that names a value that is out of range. */
    public BotPlan plan(Example example) {
        var given = command.commandLine().getParseResult();
        int count = given.hasMatchedOption("--players")
                ? players
                : example.players().orElse(players);
        // A card table has no direct links to cheat on.
        int cheating = given.hasMatchedOption("--cheaters")
                ? cheaters
                : given.hasMatchedOption("--cheat") ? 1 : example == Example.CARDS ? 0 : cheaters;
        try {
            Require.within("the number of players", count, 1, MAX_PLAYERS);
            Require.within("the number of cheaters", cheating, 0, count);
            return new BotPlan(
                    count,
                    cheating,
                    cheat,
                    workload,
                    relayOnly,
                    Optional.ofNullable(report).map(ReportFile::new));
        } catch (IllegalArgumentException e) {
            throw new ParameterException(command.commandLine(), e.getMessage(), e);
        }
    }
}
