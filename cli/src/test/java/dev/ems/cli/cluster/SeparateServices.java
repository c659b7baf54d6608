package dev.ems.cli.cluster;

import dev.ems.auth.AuthApplication;
import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.Session;
import dev.ems.master.MasterApplication;
import dev.ems.platform.database.Database;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.service.ServiceLauncher;
import dev.ems.referee.RefereeApplication;
import dev.ems.referee.hosting.MirrorReadiness;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.context.ConfigurableApplicationContext;

/** Services in this JVM, started one by one with an operator's settings, as {@code ems dev} would not. */
final class SeparateServices implements AutoCloseable {
    final Path keys;
    final int authPort = FreePorts.take();
    private final Map<String, String> shared = new TreeMap<>();
    private final List<Integer> grid = List.of(FreePorts.take(), FreePorts.take());
    private final Map<String, ConfigurableApplicationContext> running = new LinkedHashMap<>();

    SeparateServices(Path folder, Database database) {
        keys = folder.resolve("keys");
        KeyGenerator.generate(keys);
        shared.putAll(database.settings());
        shared.putAll(Map.of(
                "ems.node.keys",
                keys.toString(),
                "server.port",
                "0",
                "ems.node.private-port",
                "0",
                "logging.level.root",
                "warn",
                "ems.node.hazelcast-members",
                "127.0.0.1:" + grid.get(0) + ",127.0.0.1:" + grid.get(1)));
    }

    void auth(String... settings) {
        start(
                "auth",
                AuthApplication.SERVICE,
                settings,
                "ems.auth.port=" + authPort,
                "ems.node.hazelcast-port=" + grid.get(0));
    }

    void master(String... settings) {
        start(
                "master",
                MasterApplication.SERVICE,
                settings,
                "ems.world.game=vault",
                "ems.node.hazelcast-port=" + grid.get(1));
    }

    void referee(String name, String... settings) {
        start(
                name,
                RefereeApplication.SERVICE,
                settings,
                "ems.referee.name=" + name,
                "ems.referee.port=" + FreePorts.take());
    }

    private void start(String name, ServiceLauncher service, String[] settings, String... own) {
        running.put(
                name,
                service.start(
                        Stream.of(shared.entrySet().stream().map(String::valueOf), Stream.of(own), Stream.of(settings))
                                .flatMap(some -> some)
                                .map(setting -> "--" + setting)
                                .toArray(String[]::new)));
    }

    <T> T bean(String service, Class<T> type) {
        return running.get(service).getBean(type);
    }

    void awaitReady(String referee) {
        TestCluster.eventually()
                .until(() -> bean(referee, MirrorReadiness.class)
                        .health()
                        .getStatus()
                        .getCode()
                        .equals("UP"));
    }

    EmsClient connect() throws IOException {
        return EmsClient.connect("127.0.0.1:" + authPort, Files.readString(keys.resolve("ca.pem")));
    }

    static Session<ScoreGame.Keeper, ScoreGame.Pace> join(EmsClient client, Account account) {
        return TestCluster.eventually()
                .ignoreExceptions()
                .pollInterval(Duration.ofMillis(250))
                .until(() -> client.join(account, new ScoreGame()).join(), Objects::nonNull);
    }

    /** As SIGTERM would. */
    void stop(String service) {
        running.remove(service).close();
    }

    @Override
    public void close() {
        List<String> names = new ArrayList<>(running.keySet());
        Collections.reverse(names);
        names.forEach(this::stop);
    }
}
