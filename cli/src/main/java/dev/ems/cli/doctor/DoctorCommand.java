package dev.ems.cli.doctor;

import com.google.common.net.HostAndPort;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.client.internal.net.ServerTrust;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.TextFiles;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems doctor}. */
@Command(
        name = "doctor",
        description = "Check a cluster from where a player stands. Exits with 1 if nobody could play.",
        sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class DoctorCommand implements Callable<Integer> {
    private static final int AUTH_PORT = 7400;

    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "ADDRESS", arity = "0..1", description = "The auth service's host, or host:port.")
    @Nullable
    String address;

    @Option(
            names = "--ca",
            paramLabel = "FILE",
            description = "The cluster's ca.pem. Without it, ADDRESS needs a public certificate.")
    @Nullable
    Path ca;

    @Option(names = "--by-name", description = "Check the certificate against ADDRESS, though --ca is given.")
    boolean byName;

    @Option(
            names = "--cluster",
            paramLabel = "FILE",
            description = "In place of ADDRESS, a cluster file (default: .ems/cluster.json).")
    @Nullable
    Path cluster;

    @Option(names = "--strict", description = "Exit with 1 after a warning too.")
    boolean strict;

    @Override
    public Integer call() {
        List<Finding> findings;
        try {
            findings = check();
        } catch (IllegalArgumentException e) {
            throw new ParameterException(spec.commandLine(), e.getMessage(), e);
        }
        PrintWriter out = spec.commandLine().getOut();
        findings.forEach(out::println);
        boolean failed = findings.stream().anyMatch(finding -> finding.level() == Finding.Level.FAIL);
        boolean warned = findings.stream().anyMatch(finding -> finding.level() == Finding.Level.WARN);
        out.println(
                failed
                        ? "A player cannot play from here."
                        : "A player can play from here" + (warned ? ", but see the warnings." : "."));
        return failed || (strict && warned) ? 1 : 0;
    }

    private List<Finding> check() {
        if (address == null) {
            Require.that(ca == null && !byName, "--ca and --by-name go with an ADDRESS");
            ClusterFile file = ClusterFile.read(Objects.requireNonNullElse(cluster, Path.of(".ems", "cluster.json")));
            return ClusterCheck.run(file.auth(), file.trust());
        }
        Require.that(cluster == null, "give an ADDRESS or --cluster, and not both");
        String replicas = Stream.of(address.split(","))
                .map(one -> HostAndPort.fromString(one.strip().replaceAll("^\\w+://|/$", ""))
                        .withDefaultPort(AUTH_PORT)
                        .toString())
                .collect(Collectors.joining(","));
        return ClusterCheck.run(
                replicas,
                new ServerTrust(byName || ca == null, Optional.ofNullable(ca).map(DoctorCommand::read)));
    }

    private static String read(Path file) {
        try {
            return TextFiles.read(file, 1 << 20);
        } catch (IOException e) {
            throw new IllegalArgumentException(
                    "cannot read " + file + "; --ca takes the ca.pem that `ems keys` wrote", e);
        }
    }
}
