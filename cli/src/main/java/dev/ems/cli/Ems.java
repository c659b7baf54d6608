package dev.ems.cli;

import dev.ems.cli.admin.AdminCommand;
import dev.ems.cli.bots.BotsCommand;
import dev.ems.cli.demo.DemoCommand;
import dev.ems.cli.dev.DevCommand;
import dev.ems.cli.doctor.DoctorCommand;
import dev.ems.cli.evidence.ReplayCommand;
import dev.ems.cli.evidence.VerifyCommand;
import dev.ems.cli.play.PlayCommand;
import dev.ems.cli.project.NewCommand;
import dev.ems.cli.sim.SimCommand;
import dev.ems.cli.terminal.LogTargets;
import dev.ems.platform.startup.StartupFailure;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The root command. A wrong call exits with 2 and any other failure with 1, each after one line. */
@Command(
        name = "ems",
        versionProvider = ReleaseVersion.class,
        description = "A backend for real-time multiplayer games.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            DemoCommand.class,
            DevCommand.class,
            BotsCommand.class,
            PlayCommand.class,
            NewCommand.class,
            SimCommand.class,
            AdminCommand.class,
            DoctorCommand.class,
            ReplayCommand.class,
            VerifyCommand.class,
            KeysCommand.class,
            ServiceCommand.RefereeCommand.class,
            ServiceCommand.MasterCommand.class,
            ServiceCommand.AuthCommand.class,
            HelpCommand.class
        })
public final class Ems {
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    private Ems() {}

    public static void main(String[] arguments) {
        LogTargets.errorsToTerminal();
        CommandLine command = commandLine();
        int status = command.execute(arguments);
        command.getOut().flush();
        System.exit(status);
    }

    /** The command, ready to execute. Tests can give it other output streams first. */
    public static CommandLine commandLine() {
        CommandLine command = new CommandLine(new Ems())
                .registerConverter(Duration.class, ValueConverters::duration)
                .registerConverter(LocalDate.class, ValueConverters::date)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((wrong, arguments) -> wrongCall(wrong))
                .setExecutionExceptionHandler(Ems::failure);
        for (CommandLine subcommand : command.getSubcommands().values()) {
            subcommand.setUnmatchedOptionsArePositionalParams(subcommand.getCommand() instanceof ServiceCommand);
        }
        return command;
    }

    private static int wrongCall(ParameterException wrong) {
        CommandLine command = wrong.getCommandLine();
        List<String> near = wrong instanceof CommandLine.UnmatchedArgumentException unmatched
                ? unmatched.getSuggestions()
                : List.of();
        say(
                command,
                ValueConverters.explain(wrong) + (near.isEmpty() ? "" : "; the nearest is " + near.get(0)) + " (see "
                        + command.getCommandSpec().qualifiedName() + " --help)");
        return CommandLine.ExitCode.USAGE;
    }

    private static int failure(Exception failure, CommandLine command, ParseResult unused) {
        String plain = Objects.requireNonNullElseGet(failure.getMessage(), failure::toString);
        say(command, StartupFailure.explain(failure).orElse(plain));
        return CommandLine.ExitCode.SOFTWARE;
    }

    private static void say(CommandLine command, String message) {
        command.getErr()
                .println(command.getCommandSpec().qualifiedName() + ": " + message.replaceAll("\\s*\\R\\s*", " "));
        command.getErr().flush();
    }
}
