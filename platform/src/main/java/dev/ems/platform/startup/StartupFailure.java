package dev.ems.platform.startup;

import java.net.BindException;
import java.net.InetSocketAddress;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.boot.web.server.PortInUseException;
import org.yaml.snakeyaml.error.YAMLException;

/** A reason not to start that an operator can mend. Its message is one line that says how. */
public final class StartupFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    public StartupFailure(String message) {
        super(message);
    }

    public StartupFailure(String message, Throwable cause) {
        super(message, cause);
    }

    /** Explains a failed bind, and names the setting that chooses the port. */
    public static StartupFailure cannotListen(InetSocketAddress address, String setting, Throwable failure) {
        String where = address.getHostString() + ":" + address.getPort();
        String reason = String.valueOf(root(failure).getMessage());
        return new StartupFailure(
                reason.contains("in use")
                        ? "the port " + where + " is taken; stop what uses it, or choose another with " + setting
                        : "cannot listen on " + where + " (" + reason + "); check the host and " + setting,
                failure);
    }

    /** The line for a failure that an operator can mend. Empty for a bug, which deserves its stack trace. */
    public static Optional<String> explain(Throwable failure) {
        return find(failure, StartupFailure.class)
                .map(Throwable::getMessage)
                .or(() -> find(failure, PortInUseException.class)
                        .map(taken -> "the port " + taken.getPort()
                                + " is taken; stop what uses it, or choose another with server.port"))
                .or(() -> find(failure, BindException.class)
                        .map(refused -> "cannot listen for HTTP (" + refused.getMessage()
                                + "); check server.address and server.port"))
                .or(() -> find(failure, YAMLException.class)
                        .map(yaml -> "a settings file is not valid YAML: " + yaml.getMessage()))
                .or(() -> find(failure, org.springframework.boot.context.properties.bind.BindException.class)
                        .map(bad -> "bad setting " + bad.getName() + ": "
                                + root(bad).getMessage()))
                .or(() -> find(failure, SQLException.class).map(DatabaseFailures::explain))
                .map(line -> line.strip().replaceAll("\\s*\\R\\s*", " "));
    }

    private static <T extends Throwable> Optional<T> find(Throwable failure, Class<T> type) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(type::isInstance)
                .map(type::cast)
                .findFirst();
    }

    private static Throwable root(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause == null ? failure : root(cause);
    }
}
