package dev.ems.cli.evidence;

import dev.ems.cli.terminal.TerminalText;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.evidence.EvidenceFile;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems verify}. */
@Command(name = "verify", description = "Check a verdict's evidence, offline. Exits with 1 if it proves nothing.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class VerifyCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "FILE", description = "From the console, or from `ems admin evidence`.")
    Path file;

    @Option(
            names = "--trust",
            paramLabel = "FILE",
            description = "The cluster's ticket.pub, to check who the accused is.")
    @Nullable
    Path trust;

    @Override
    public Integer call() {
        Evidence evidence;
        TicketBody accused;
        try (InputStream in = InputFiles.open(file, spec)) {
            evidence = EvidenceFile.read(in.readNBytes(EvidenceFile.MAX_BYTES + 1));
            accused = EvidenceVerifier.verify(
                    evidence,
                    new Tickets(
                            Ed25519.SCHEME,
                            trust == null
                                    ? List.of(
                                            evidence.getTicket().getIssuerKey().toByteArray())
                                    : ClusterKeys.publicKeysIn(trust)));
        } catch (IOException | IllegalArgumentException e) {
            throw new IllegalStateException(file + " proves nothing: " + e.getMessage(), e);
        }
        PrintWriter out = spec.commandLine().getOut();
        out.println("Proven: " + TerminalText.text(accused.getName()) + " (account " + accused.getAccount()
                + ") signed " + EvidenceVerifier.describe(evidence) + " of world " + accused.getWorld()
                + ".");
        out.println(
                trust != null
                        ? "The ticket that names the player is from a key in " + trust + "."
                        : "Anyone can make up a ticket. Add --trust, or see that the cluster's ticket.pub has "
                                + Base64.getEncoder()
                                        .encodeToString(evidence.getTicket()
                                                .getIssuerKey()
                                                .toByteArray()));
        return 0;
    }
}
