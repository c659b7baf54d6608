package dev.ems.cli;

import dev.ems.platform.keys.KeyGenerator;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems keys}. */
@Command(name = "keys", description = "Make the certificates and ticket keys for a new cluster.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class KeysCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "DIR", description = "Where to write them. Nothing is overwritten.")
    Path folder;

    @Override
    public void run() {
        KeyGenerator.generate(folder);
        spec.commandLine()
                .getOut()
                .println("Wrote keys to " + folder + ". Start each service with --ems.node.keys=" + folder
                        + ", and give clients ca.pem.");
    }
}
