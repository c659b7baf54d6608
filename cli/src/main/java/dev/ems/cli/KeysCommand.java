package dev.ems.cli;

import dev.ems.platform.keys.KeyGenerator;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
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

    @Option(names = "--rotate", description = "Add a new ticket key to the keys in DIR. Nobody is dropped.")
    boolean rotate;

    @Option(
            names = "--after",
            paramLabel = "DURATION",
            description = "When the new key starts to sign. All services must have the files by then (default: 10m).")
    Duration after = Duration.ofMinutes(10);

    @Override
    public void run() {
        if (rotate) {
            Instant from = Instant.now().plus(after);
            KeyGenerator.rotate(folder, from);
            spec.commandLine()
                    .getOut()
                    .println("A new key signs tickets from " + from
                            + ". Give every service ticket.pub, and the auth service ticket.key, before then.");
            return;
        }
        KeyGenerator.generate(folder);
        spec.commandLine()
                .getOut()
                .println("Wrote keys to " + folder + ". Start each service with --ems.node.keys=" + folder
                        + ", and give clients ca.pem.");
    }
}
