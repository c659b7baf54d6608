package dev.ems.cli.sim;

import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.WaypointBot;
import dev.ems.sim.internal.run.PlacementRun;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code ems sim worlds}. */
@Command(
        name = "worlds",
        description = "Worlds of 4 players, each on 2 of 4 mirrors, while a mirror is added and one is lost.")
@SuppressWarnings("NullAway.Init") // picocli fills the field.
final class PlacementCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Option(names = "--worlds", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    int worlds = 200;

    @Override
    public void run() {
        if (worlds < 1 || worlds > 1000) {
            throw new ParameterException(spec.commandLine(), "--worlds must be from 1 to 1000, not " + worlds);
        }
        ProgressPrinter progress = new ProgressPrinter(spec.commandLine().getOut(), "Simulating");
        try {
            new PlacementRun<>(new Arena(), worlds)
                    .run(
                            WaypointBot::new,
                            balance -> progress.print(balance.seconds() + " s after " + balance.after() + ": "
                                    + balance.worldsByMirror()));
        } catch (AssertionError broken) {
            throw new IllegalStateException(broken.getMessage(), broken);
        }
        progress.print("All invariants held and no player was lost, with stand-in signatures.");
    }
}
