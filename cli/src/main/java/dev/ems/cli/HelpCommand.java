package dev.ems.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems help}. Picocli's own goes only one level deep. */
@Command(name = "help", description = "Show a command's help, such as `ems help admin ban`.")
final class HelpCommand implements Runnable {
    @Parameters(paramLabel = "COMMAND")
    List<String> names = new ArrayList<>();

    @Spec
    @SuppressWarnings("NullAway.Init") // picocli fills it.
    CommandSpec spec;

    @Override
    public void run() {
        CommandLine command = spec.root().commandLine();
        for (String name : names) {
            CommandLine next = command.getSubcommands().get(name);
            if (next == null) {
                throw new ParameterException(command, "there is no command '" + name + "'");
            }
            command = next;
        }
        command.usage(spec.commandLine().getOut());
    }
}
