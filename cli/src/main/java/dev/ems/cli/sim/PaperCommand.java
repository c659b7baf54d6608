package dev.ems.cli.sim;

import dev.ems.cli.sim.paper.EmsPaper;
import dev.ems.cli.sim.paper.OutputFolder;
import dev.ems.cli.sim.paper.SemiLockPaper;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code ems sim paper}. */
@Command(
        name = "paper",
        description = "Rerun the EMS and Semi-Lock papers' simulations, and write CSV files and charts.",
        sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class PaperCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Option(names = "--out", paramLabel = "DIR", required = true, description = "Where to write them.")
    Path out;

    @Option(names = "--only", paramLabel = "PAPER", description = "ems or semi-lock.")
    @Nullable
    String only;

    @Option(
            names = "--duration",
            paramLabel = "DURATION",
            description = "Of each run (default: the papers' 1000s and 270s).")
    @Nullable
    Duration duration;

    @Option(names = "--players", paramLabel = "N", description = "Default: the paper's ${DEFAULT-VALUE}.")
    int players = 100;

    @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    long seed = 1;

    @Override
    public Integer call() throws IOException {
        if (players < 2 || players > 1000 || Duration.ZERO.equals(duration)) {
            throw new ParameterException(spec.commandLine(), "it needs 2 to 1000 players, and a duration above 0");
        }
        if (only != null && !List.of("ems", "semi-lock").contains(only)) {
            throw new ParameterException(spec.commandLine(), "--only must be ems or semi-lock");
        }
        OutputFolder folder;
        try {
            folder = new OutputFolder(out);
        } catch (IOException e) {
            throw new ParameterException(spec.commandLine(), "cannot write to the folder " + out, e);
        }
        PrintWriter terminal = spec.commandLine().getOut();
        if (!"semi-lock".equals(only)) {
            new EmsPaper(players, durationUs(1000), seed)
                    .write(folder, new ProgressPrinter(terminal, "The EMS paper")::show);
        }
        if (!"ems".equals(only)) {
            new SemiLockPaper(durationUs(270), seed)
                    .write(folder, new ProgressPrinter(terminal, "The Semi-Lock paper")::show);
        }
        terminal.println("Wrote " + out + ". No invariant broke, with stand-in signatures.");
        return 0;
    }

    private long durationUs(int paperSeconds) {
        return TimeUnit.MICROSECONDS.convert(duration == null ? Duration.ofSeconds(paperSeconds) : duration);
    }
}
