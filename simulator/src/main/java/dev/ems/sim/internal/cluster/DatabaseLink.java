package dev.ems.sim.internal.cluster;

import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Pipe;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One process's connection to the database. While that is down, statements are lost. */
final class DatabaseLink {
    private final SimBackend backend;
    private final Host host;
    private final Pipe up;
    private final Pipe down;

    DatabaseLink(SimBackend backend, Host host) {
        this.backend = backend;
        this.host = host;
        this.up = backend.network.pipe(host, backend.databaseHost, () -> {});
        this.down = backend.network.pipe(backend.databaseHost, host, () -> {});
    }

    <T> void query(Supplier<T> statement, Consumer<T> answer) {
        List<T> result = new ArrayList<>(1);
        Runnable reply = host.inProcess(() -> answer.accept(result.get(0)));
        up.send(() -> {
            if (!backend.databaseDown) {
                result.add(statement.get());
                down.send(reply);
            }
        });
    }
}
