package dev.ems.cli.dev;

import dev.ems.cli.terminal.LogTargets;
import dev.ems.master.placement.WorldEditor;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.master.verdict.VerdictStore;
import dev.ems.platform.database.Database;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.referee.games.GameLoader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** PostgreSQL, the auth service, the master and some referees on loopback, serving one world. */
public final class LocalCluster implements AutoCloseable {
    private static final Duration LONGEST_START = Duration.ofMinutes(3);
    private static final long POLL_MS = 100;

    private final List<StartedService> instances = new CopyOnWriteArrayList<>();
    private final AtomicLong mismatches = new AtomicLong();
    private final AtomicBoolean closed = new AtomicBoolean();
    private final long startedAtNs = System.nanoTime();
    private final ClusterPlan plan;
    private final Consumer<String> progress;
    private final BooleanSupplier cancelled;
    private final DataFolder folder;
    private final EmbeddedDatabase postgres;
    private final VerdictStore verdicts;
    private long lastEarlierVerdict;

    private LocalCluster(ClusterPlan plan, Consumer<String> progress, BooleanSupplier cancelled, DataFolder folder) {
        this.plan = plan;
        this.progress = progress;
        this.cancelled = cancelled;
        this.folder = folder;
        LogTargets.toFile(folder.log("cluster"));
        progress.accept("Starting PostgreSQL");
        this.postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.log("postgres"));
        this.verdicts = new VerdictStore(postgres.database().jdbc());
    }

    public static LocalCluster start(ClusterPlan plan, Consumer<String> progress) throws InterruptedException {
        return start(plan, progress, () -> false);
    }

    /**
     * Returns once every mirror serves the world. From here on, this JVM logs to a file in the data folder.
     *
     * @param progress gets a line for each step, and later one, on another thread, if a service's process dies
     * @param cancelled asked often; once true, the cluster stops and this throws a {@link CancellationException}
     * @throws StartupFailure with one line for the user
     */
    public static LocalCluster start(ClusterPlan plan, Consumer<String> progress, BooleanSupplier cancelled)
            throws InterruptedException {
        DataFolder folder = DataFolder.open(plan.data());
        AutoCloseable started = folder;
        try {
            check(plan);
            LocalCluster cluster = new LocalCluster(plan, progress, cancelled, folder);
            started = cluster;
            cluster.startServices();
            return cluster;
        } catch (IOException e) {
            closeAfter(e, started);
            throw new StartupFailure("cannot start the cluster in " + plan.data() + ": " + e.getMessage(), e);
        } catch (RuntimeException | InterruptedException e) {
            closeAfter(e, started);
            throw e;
        }
    }

    public Path clusterFile() {
        return folder.clusterFile();
    }

    public Path logs() {
        return folder.logs();
    }

    /** The master's base URL. */
    public String console() {
        return nodes(ServiceSpec.MASTER).get(0).http();
    }

    /** Opens the console as an admin. */
    public String signInLink() {
        return console()
                + ClusterKeys.load(folder.resolve("keys"))
                        .adminToken()
                        .map(token -> "/#token=" + token)
                        .orElse("");
    }

    /** Tells the user where things are. */
    public void describe(PrintWriter out) {
        out.println("Cluster file: " + clusterFile());
        out.println("Console:      " + signInLink());
        out.println("Logs:         " + logs());
    }

    /** The verdicts stored since this cluster started, oldest first. It asks the database each time. */
    public List<StoredVerdict> verdicts() {
        return verdicts.after(lastEarlierVerdict);
    }

    /** The highest count that any referee has given, now or at an earlier call. */
    public long stateMismatches() {
        long highest = (long) refereeMeter("ems.referee.state.mismatches").stream()
                .mapToDouble(Double::doubleValue)
                .max()
                .orElse(0);
        return mismatches.accumulateAndGet(highest, Math::max);
    }

    /** A meter's value on each referee that answers, such as {@code ems.referee.drops?tag=reason:forged}. */
    public List<Double> refereeMeter(String name) {
        return nodes(ServiceSpec.REFEREE).stream()
                .flatMapToDouble(node -> HealthProbes.meter(node, name).stream())
                .boxed()
                .toList();
    }

    /** Starts a service's process again, after it has ended. */
    public void restart(String id) throws IOException {
        for (int i = 0; i < instances.size(); i++) {
            ServiceSpec node = instances.get(i).node();
            if (node.id().equals(id)) {
                instances.get(i).stop().join();
                instances.set(i, new ServiceProcess(node, folder.log(id)));
            }
        }
    }

    /** Starts PostgreSQL again on the same port, after it has ended. */
    public void restartDatabase() throws IOException {
        postgres.restart();
    }

    /** Whether every service is up, and each auth replica sees every mirror serving. */
    public boolean isWhole() {
        return instances.stream().map(StartedService::node).allMatch(HealthProbes::isLive)
                && nodes(ServiceSpec.AUTH).stream().allMatch(this::seesAllServe);
    }

    public Database database() {
        return postgres.database();
    }

    /** A service's process, as it is now. */
    public long pid(String id) {
        return instance(id).pid();
    }

    /** The base URL of a service's {@code /actuator}. */
    public String http(String id) {
        return instance(id).node().http();
    }

    /** Stops the referees, which still need the others to save avatars; then master and auth; then the database. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        try (folder;
                postgres) {
            try {
                folder.withdraw();
            } finally {
                stop(node -> node.is(ServiceSpec.REFEREE));
                stop(node -> !node.is(ServiceSpec.REFEREE));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void check(ClusterPlan plan) {
        if (plan.authPort() != 0 && !FreePorts.isFree(plan.authPort())) {
            throw new StartupFailure("the port " + plan.authPort()
                    + " is taken or not allowed; stop what uses it, or choose another with --port");
        }
        String game = plan.world().getGame();
        if (plan.gameJar() == null && GameLoader.load(List.of()).named(game).isEmpty()) {
            throw new StartupFailure("the game '" + game + "' is not on the class path; name its jar with --game");
        }
    }

    private static void closeAfter(Exception failure, AutoCloseable started) {
        try {
            started.close();
        } catch (Exception e) {
            failure.addSuppressed(e);
        }
    }

    private void startServices() throws IOException, InterruptedException {
        ClusterKeys keys = folder.keys();
        lastEarlierVerdict = verdicts.lastId();
        // Referees must not start on the last run's settings before the master has stored this run's.
        WorldStore worlds = new WorldStore(postgres.database().jdbc());
        worlds.resetAfterStop();
        worlds.find(plan.world().getGame()).ifPresent(world -> {
            // The start waits for a public world on every mirror, so an operator's changes to that do not last.
            new WorldEditor(postgres.database().jdbc())
                    .forgetConfigured(world.id(), List.of("mirrors", "join-by-code", "sleep-after"));
            worlds.want(List.of(world.id()));
        });
        checkCancelled();
        progress.accept("Starting the auth service, the master and " + plan.mirrors()
                + (plan.mirrors() == 1 ? " referee" : " referees"));
        for (ServiceSpec node : PortAllocator.of(plan, folder, keys, postgres.database())) {
            instances.add(
                    plan.processes() ? new ServiceProcess(node, folder.log(node.id())) : new InProcessService(node));
        }
        for (StartedService instance : instances) {
            await(instance.node().id() + " to start", () -> HealthProbes.isLive(instance.node()));
        }
        progress.accept("Waiting for the mirrors to join the world");
        await("the mirrors to serve the world", this::allServe);
        folder.publish(ClusterJson.of(
                plan, keys, nodes(ServiceSpec.AUTH), nodes(ServiceSpec.MASTER).get(0), instances));
        instances.forEach(this::reportDeath);
    }

    private boolean allServe() {
        if (refereeMeter("ems.referee.worlds?tag=phase:failed").stream().anyMatch(failed -> failed > 0)) {
            throw new StartupFailure("the game threw, or cannot read the world saved in " + plan.data() + "; see "
                    + logs() + ", or start afresh with another --data");
        }
        return isWhole();
    }

    /** The auth service's view is the one that counts, since players ask there. */
    private boolean seesAllServe(ServiceSpec auth) {
        return HealthProbes.meter(auth, "ems.auth.serving.mirrors").orElse(0) >= plan.mirrors();
    }

    private void await(String what, BooleanSupplier done) throws InterruptedException {
        while (!done.getAsBoolean()) {
            checkCancelled();
            for (StartedService instance : instances) {
                instance.failure().ifPresent(reason -> {
                    throw new StartupFailure(instance.node().id() + " did not start: " + reason + "; see " + logs());
                });
            }
            if (System.nanoTime() - startedAtNs > LONGEST_START.toNanos()) {
                throw new StartupFailure("gave up waiting for " + what + "; see " + logs());
            }
            Thread.sleep(POLL_MS);
        }
    }

    private void checkCancelled() {
        if (cancelled.getAsBoolean()) {
            throw new CancellationException("stopped while starting");
        }
    }

    private void reportDeath(StartedService instance) {
        if (instance instanceof ServiceProcess child) {
            child.whenEnded(status -> {
                if (!closed.get() && !cancelled.getAsBoolean()) {
                    progress.accept(child.node().id() + " ended with status " + status + "; the rest run on");
                }
            });
        }
    }

    private void stop(Predicate<ServiceSpec> which) {
        CompletableFuture.allOf(instances.stream()
                        .filter(instance -> which.test(instance.node()))
                        .map(StartedService::stop)
                        .toArray(CompletableFuture[]::new))
                .join();
    }

    private StartedService instance(String id) {
        return instances.stream()
                .filter(instance -> instance.node().id().equals(id))
                .findAny()
                .orElseThrow();
    }

    private List<ServiceSpec> nodes(String role) {
        return instances.stream()
                .map(StartedService::node)
                .filter(node -> node.is(role))
                .toList();
    }
}
