package dev.ems.cli.sim;

import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.trial.HitAndRunTrials;
import dev.ems.sim.internal.trial.TrialResult;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems sim cheats}. */
@Command(name = "cheats", description = "Try every known cheat, with real signatures, and print what came of it.")
@SuppressWarnings("NullAway.Init") // picocli fills the field.
final class CheatsCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "NAME", arity = "0..1", description = "Only this one: ${COMPLETION-CANDIDATES}.")
    @Nullable
    CheatKind only;

    @Option(
            names = "--seeds",
            paramLabel = "N",
            description = "With hit-and-run: try each form in N worlds, whose exchange, delays and timing vary.")
    @Nullable
    Integer seeds;

    @Override
    public Integer call() {
        if (seeds != null && (seeds < 1 || only != CheatKind.HIT_AND_RUN)) {
            throw new ParameterException(
                    spec.commandLine(),
                    seeds < 1
                            ? "--seeds must be 1 at least, not " + seeds
                            : "--seeds goes only with " + CheatKind.HIT_AND_RUN);
        }
        PrintWriter out = spec.commandLine().getOut();
        boolean allStopped = true;
        for (CheatKind cheat : only == null ? List.of(CheatKind.values()) : List.of(only)) {
            for (TrialResult result : seeds == null ? TrialResult.tryOut(cheat) : HitAndRunTrials.inSeeds(seeds)) {
                allStopped &= !result.succeeded();
                out.println((!result.succeeded() ? "ok    " : "WRONG ") + cheat + " (" + result.form() + "): "
                        + result.measured());
                out.flush();
            }
        }
        return allStopped ? 0 : 1;
    }
}
