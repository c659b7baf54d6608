package dev.ems.cli.sim;

import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.trial.Finding;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code ems sim cheats}. */
@Command(name = "cheats", description = "Try every known cheat, with real signatures, and print what came of it.")
@SuppressWarnings("NullAway.Init") // picocli fills the field.
final class CheatsCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Override
    public Integer call() {
        PrintWriter out = spec.commandLine().getOut();
        boolean right = true;
        for (CheatKind cheat : CheatKind.values()) {
            for (Finding finding : Finding.tryOut(cheat)) {
                right &= finding.right();
                out.println((finding.right() ? "ok    " : "WRONG ") + cheat + " (" + finding.form() + "): "
                        + finding.measured());
                out.flush();
            }
        }
        return right ? 0 : 1;
    }
}
