package dev.ems.sim.internal.cluster;

import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimTcpStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One process's connection to the database. While that is down, statements are lost. */
final class DatabaseLink {
    private final SimBackend backend;
    private final SimHost host;
    private final SimTcpStream up;
    private final SimTcpStream down;

    DatabaseLink(SimBackend backend, SimHost host) {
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
