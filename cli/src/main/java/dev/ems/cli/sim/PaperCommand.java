package dev.ems.cli.sim;

import dev.ems.cli.sim.paper.EmsPaper;
import dev.ems.cli.sim.paper.Folder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code ems sim paper}. */
@Command(
        name = "paper",
        description = "Rerun the EMS paper's simulations, and write CSV files and charts.",
        sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class PaperCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Option(names = "--out", paramLabel = "DIR", required = true, description = "Where to write them.")
    Path out;

    @Option(names = "--duration", paramLabel = "DURATION", description = "Of each run (default: the paper's 1000s).")
    Duration duration = Duration.ofSeconds(1000);

    @Option(names = "--players", paramLabel = "N", description = "Default: the paper's ${DEFAULT-VALUE}.")
    int players = 100;

    @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    long seed = 1;

    @Override
    public Integer call() throws IOException {
        if (players < 2 || players > 1000 || duration.isZero()) {
            throw new ParameterException(spec.commandLine(), "it needs 2 to 1000 players, and a duration above 0");
        }
        Folder folder;
        try {
            folder = new Folder(out);
        } catch (IOException e) {
            throw new ParameterException(spec.commandLine(), "cannot write to the folder " + out, e);
        }
        Progress progress = new Progress(spec.commandLine().getOut(), "Simulating");
        new EmsPaper(players, TimeUnit.MICROSECONDS.convert(duration), seed).write(folder, progress::show);
        progress.print("Wrote " + out + ". All invariants held, with stand-in signatures.");
        return 0;
    }
}
