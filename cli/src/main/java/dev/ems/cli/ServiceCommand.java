package dev.ems.cli;

import dev.ems.auth.AuthApplication;
import dev.ems.master.MasterApplication;
import dev.ems.platform.service.ServiceLauncher;
import dev.ems.referee.RefereeApplication;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs one service until the process is told to stop. */
abstract class ServiceCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "--SETTING=VALUE",
            description = "Passed to Spring, such as --ems.node.keys=DIR. docs/services.md lists the settings.")
    List<String> arguments = new ArrayList<>();

    @Spec
    @SuppressWarnings("NullAway.Init") // picocli fills it.
    CommandSpec spec;

    abstract ServiceLauncher service();

    @Override
    public Integer call() throws InterruptedException {
        for (String argument : arguments) {
            // Spring would ignore these without a word. Every setting's name has a dot, but for its two switches.
            if (!argument.matches("(?s)--[^=]+\\.[^=]+(=.*)?|--debug|--trace")) {
                throw new ParameterException(
                        spec.commandLine(), "'" + argument + "' is not a setting such as --ems.node.keys=DIR");
            }
        }
        service().launch(arguments.toArray(String[]::new));
        // Spring's shutdown hook stops the service.
        Thread.currentThread().join();
        return 0;
    }

    @Command(name = "referee", description = "Run one mirror.")
    static final class RefereeCommand extends ServiceCommand {
        @Override
        ServiceLauncher service() {
            return RefereeApplication.SERVICE;
        }
    }

    @Command(name = "master", description = "Run the master, which convicts cheaters and places worlds.")
    static final class MasterCommand extends ServiceCommand {
        @Override
        ServiceLauncher service() {
            return MasterApplication.SERVICE;
        }
    }

    @Command(name = "auth", description = "Run the auth service, which keeps accounts and issues tickets.")
    static final class AuthCommand extends ServiceCommand {
        @Override
        ServiceLauncher service() {
            return AuthApplication.SERVICE;
        }
    }
}
