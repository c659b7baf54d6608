package dev.ems.cli.play;

import com.google.common.base.Throwables;
import dev.ems.client.EmsClient;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.examples.arena.Arena;
import java.awt.GraphicsEnvironment;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import javax.swing.SwingUtilities;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ems play}. */
@Command(name = "play", description = "Play the arena in a window, in a running cluster.", sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class PlayCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Option(
            names = "--cluster",
            paramLabel = "FILE",
            description = "What `ems dev` or `ems demo` wrote (default: ${DEFAULT-VALUE}).")
    Path cluster = Path.of(".ems", "cluster.json");

    @Option(names = "--name", paramLabel = "NAME", description = "What others see (default: made up).")
    String name = "";

    @Option(names = "--code", paramLabel = "CODE", description = "Join the private world with this code.")
    String code = "";

    @Option(names = "--relay-only", description = "Open no direct links.")
    boolean relayOnly;

    @Override
    public Integer call() throws InterruptedException, InvocationTargetException {
        if (GraphicsEnvironment.isHeadless()) {
            throw new IllegalStateException("there is no display to open a window on, or this Java is a headless one");
        }
        JoinOptions options = JoinOptions.defaults().withCode(code);
        try (EmsClient client = EmsClient.connect(cluster)) {
            Session<Arena.Avatar, Arena.Input> session = client.join(
                            client.logInAsGuest(name).join(),
                            new Arena(),
                            relayOnly ? options.withRelayOnly() : options)
                    .join();
            SwingUtilities.invokeAndWait(() -> new ArenaWindow(session).open());
            EmsException end = session.ended().join();
            if (end.reason() != Reason.LEFT) {
                throw end;
            }
            return 0;
        } catch (CompletionException e) {
            throw new IllegalStateException(Throwables.getRootCause(e).getMessage(), e);
        }
    }
}
