package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every call of the SDK takes effect or fails with a reason, whenever it is made. */
@Timeout(120)
class SessionLifeTest {
    private static final Duration PATIENCE = Duration.ofSeconds(40);

    @TempDir
    static Path data;

    private static TestCluster testCluster;

    private final Hook hook = new Hook();
    private NetworkClient client;
    private Account account;

    @BeforeAll
    static void start() throws InterruptedException {
        // With this grace, an avatar that is left behind stays for the whole test.
        testCluster = new TestCluster(
                ClusterPlan.in(data).withMirrors(1).withWorld(world -> world.setGraceUs(3_600_000_000L)));
    }

    @BeforeEach
    void connect() {
        client = (NetworkClient) EmsClient.connect(testCluster.cluster.clusterFile());
        account = client.logInAsGuest("").join();
    }

    @AfterEach
    void disconnect() {
        client.close();
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    /** Runs a task on the network thread, in the next round. */
    private static final class Hook implements SessionListener {
        final AtomicReference<Runnable> next = new AtomicReference<>(() -> {});

        @Override
        public void beforeRound() {
            next.getAndSet(() -> {}).run();
        }
    }

    enum WorldTimeSnapshot {
        AS_THE_JOIN_COMPLETES,
        IN_A_LISTENER,
        AS_A_COMMAND_COMPLETES,
        BETWEEN_MIRRORS,
        WHILE_LEAVING,
        AS_THE_SESSION_ENDS,
        AFTER_IT_WAS_REPLACED,
        AFTER_THE_CLIENT_CLOSED;

        boolean isLive() {
            return compareTo(WHILE_LEAVING) < 0;
        }
    }

    @ParameterizedTest
    @EnumSource
    void everyCallOfASessionTakesEffectOrSaysWhyNot(WorldTimeSnapshot time) throws Exception {
        CompletableFuture<Map<Method, Object>> made = new CompletableFuture<>();
        var session = at(time, live -> made.completeAsync(() -> callAll(Session.class, live), Runnable::run));

        Map<Method, Object> results = done(made);
        Reason end = time == WorldTimeSnapshot.AFTER_IT_WAS_REPLACED ? Reason.REPLACED : Reason.LEFT;
        assertThat(done(session.ended()).reason()).isEqualTo(end);
        int applied = 0;
        for (Map.Entry<Method, Object> result : results.entrySet()) {
            assertThat(result.getValue()).as("%s", result.getKey()).isNotInstanceOf(Throwable.class);
            if (result.getValue() instanceof CompletableFuture<?> future) {
                boolean command = result.getKey().getParameterCount() > 0;
                assertThat(failureOf(future))
                        .as("%s", result.getKey())
                        .isEqualTo(command && !time.isLive() ? end : null);
                applied += command && time.isLive() ? 1 : 0;
            }
        }
        assertThat(savedAvatar().score()).isEqualTo(applied);
        assertThat(session.stats().drops().containsKey("session_over")).isEqualTo(!time.isLive());
    }

    @Tag("system")
    @ParameterizedTest
    @EnumSource
    void everyCallOfAClientCompletesThoughItIsClosedAtOnce(WorldTimeSnapshot time) throws Exception {
        CompletableFuture<Map<Method, Object>> made = new CompletableFuture<>();
        Account other = client.logInAsGuest("").join();
        var session = at(time, live -> {
            account = other;
            made.completeAsync(() -> callAll(EmsClient.class, client), Runnable::run);
        });

        for (Map.Entry<Method, Object> result : done(made).entrySet()) {
            if (result.getValue() instanceof CompletableFuture<?> future) {
                assertThat(failureOf(future)).as("%s", result.getKey()).isNotEqualTo(Reason.UNKNOWN);
            } else if (!result.getKey().getName().equals("close")) {
                assertThat(time).isEqualTo(WorldTimeSnapshot.AFTER_THE_CLIENT_CLOSED);
                assertThat((Throwable) result.getValue()).hasMessage("the client has been closed");
            }
        }
        assertThat(done(session.ended())).hasMessageNotContaining("no referee has confirmed");
    }

    @Test
    void theFirstAndLastInputOfASessionMovesItsAvatar() throws Exception {
        var session = done(join());
        session.send(new ScoreGame.Pace(20));
        session.close();

        done(session.ended());
        assertThat(savedAvatar().x()).isPositive();
    }

    @Tag("system")
    @Test
    void aLeaveWaitsForAllItsCommandsHoweverLongTheyTake() throws Exception {
        var session = done(join());
        ScoreGame.Post large = new ScoreGame.Post("x".repeat(4000));
        List<CompletableFuture<Void>> commands =
                IntStream.range(0, 75).mapToObj(i -> session.command(large)).toList();
        session.close();

        done(CompletableFuture.allOf(commands.toArray(CompletableFuture[]::new)));
        assertThat(done(session.ended())).hasMessage("the player has left");
    }

    @Test
    void anErrorInAListenerEndsTheSessionWithItsCause() throws Exception {
        var session = done(join());

        Error thrown = new NoClassDefFoundError("on purpose");
        hook.next.set(() -> {
            throw thrown;
        });

        assertThat(done(session.ended())).hasCause(thrown).matches(end -> end.reason() == Reason.GAME_FAILED);
        assertNoAvatarIsLeft();
    }

    @Test
    void aCallbackMayWaitForAnotherCall() throws Exception {
        done(client.logInAsGuest("")
                .thenApply(guest -> client.join(guest, new ScoreGame()).join())
                .thenAccept(session -> session.command(new ScoreGame.Earn(1))
                        .thenRun(() -> session.command(new ScoreGame.Earn(1)).join())
                        .join()));
    }

    @Test
    void aListenerThatWaitsForItsOwnThreadIsToldSo() throws Exception {
        var session = done(join());
        hook.next.set(
                () -> session.command(new ScoreGame.Earn(1)).thenRun(() -> {}).join());

        assertThat(done(session.ended())).hasMessageContaining("a listener cannot wait");
    }

    @Test
    void aJoinThatIsCancelledAfterItsHelloLeavesNoAvatar() throws Exception {
        CompletableFuture<CompletableFuture<?>> joining = new CompletableFuture<>();
        CompletableFuture<Void> hungUp = new CompletableFuture<>();
        joining.complete(client.join(account, new ScoreGame(), JoinOptions.defaults(), new OutputInterceptor() {
            @Override
            public void control(int stream, ControlUp message) {
                super.control(stream, message);
                joining.join().cancel(false);
            }

            @Override
            public void hangUp(int stream) {
                super.hangUp(stream);
                hungUp.complete(null);
            }
        }));

        done(hungUp);
        assertNoAvatarIsLeft();
    }

    @Test
    void aJoinThatTimesOutBeforeItsHelloEndsThere() throws Exception {
        CompletableFuture<Void> dialled = new CompletableFuture<>();
        CompletableFuture<Void> hungUp = new CompletableFuture<>();
        var joining = client.join(account, new ScoreGame(), JoinOptions.defaults(), new OutputInterceptor() {
            @Override
            public void dial(int stream, MirrorAddress mirror) {
                dialled.complete(null);
            }

            @Override
            public void hangUp(int stream) {
                hungUp.complete(null);
            }

            @Override
            public void requestMirrors() {
                throw new AssertionError("the join goes on");
            }
        });
        done(dialled);

        assertThat(joining.orTimeout(1, TimeUnit.MILLISECONDS)).failsWithin(PATIENCE);
        assertThat(hungUp).succeedsWithin(Duration.ofSeconds(15));
    }

    @Test
    void aMissingValueFailsTheCallThatItIsGivenTo() throws Exception {
        assertThatThrownBy(() -> JoinOptions.defaults().withWorld(null)).hasMessageContaining("world");
        assertThatThrownBy(() -> JoinOptions.defaults().withListener(null)).hasMessageContaining("listener");
        assertThatThrownBy(() -> client.join(new Account(1, "ann", null), new ScoreGame()))
                .hasMessageContaining("token");
    }

    @Tag("system")
    @Test
    void aHostNameMayHoldAnUnderscore() throws IOException, InterruptedException {
        Path hosts = Files.writeString(data.resolve("hosts"), "127.0.0.1 ems_host_1 localhost\n");
        Path output = data.resolve("by-name.log");
        Process player = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-Djdk.net.hosts.file=" + hosts,
                        "-cp",
                        System.getProperty("java.class.path"),
                        ByName.class.getName(),
                        testCluster.cluster.clusterFile().toString())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(player.waitFor()).as(Files.readString(output)).isZero();
        } finally {
            player.destroyForcibly();
        }
    }

    /** Reaches the auth service and the mirror by a name that only its own JVM's hosts file has. */
    static final class ByName extends OutputInterceptor {
        public static void main(String[] arguments) {
            ClusterFile cluster = ClusterFile.read(Path.of(arguments[0]));
            try (NetworkClient named = (NetworkClient) EmsClient.connect(
                    rename(cluster.auth()), cluster.trust().ca().orElseThrow())) {
                named.join(named.logInAsGuest("").join(), new ScoreGame(), JoinOptions.defaults(), new ByName())
                        .join();
            }
        }

        private static String rename(String address) {
            return "ems_host_1" + address.substring(address.lastIndexOf(':'));
        }

        @Override
        public void dial(int stream, MirrorAddress mirror) {
            super.dial(
                    stream,
                    mirror.toBuilder().setAddress(rename(mirror.getAddress())).build());
        }
    }

    /** Joins, and has the action run at that moment of the session. */
    private Session<ScoreGame.Keeper, ScoreGame.Pace> at(WorldTimeSnapshot time, Consumer<Session<?, ?>> action)
            throws Exception {
        CompletableFuture<Session<?, ?>> cut = new CompletableFuture<>();
        var joining = client.join(
                account, new ScoreGame(), JoinOptions.defaults().withListener(hook), new OutputInterceptor() {
                    @Override
                    public void dial(int stream, MirrorAddress mirror) {
                        if (stream == 2 && cut.isDone()) {
                            action.accept(cut.join());
                        }
                        super.dial(stream, mirror);
                    }

                    @Override
                    public long tick(long nowUs) {
                        if (cut.isDone() && !broken) {
                            broken = true;
                            real().hangUp(1);
                        }
                        return Long.MAX_VALUE;
                    }

                    private boolean broken;
                });
        if (time == WorldTimeSnapshot.AS_THE_JOIN_COMPLETES) {
            done(joining.thenAccept(action));
        }
        var session = done(joining);
        Runnable act = () -> action.accept(session);
        switch (time) {
            case AS_THE_JOIN_COMPLETES -> {}
            case IN_A_LISTENER -> hook.next.set(act);
            case AS_A_COMMAND_COMPLETES ->
                done(session.command(new ScoreGame.Earn(0)).thenRun(act));
            case BETWEEN_MIRRORS -> cut.complete(session);
            case WHILE_LEAVING -> {
                session.close();
                act.run();
            }
            case AS_THE_SESSION_ENDS -> {
                var acted = session.ended().thenRun(act);
                session.close();
                done(acted);
            }
            case AFTER_IT_WAS_REPLACED -> {
                var next = testCluster.join(account, 1, CheatHooks.HONEST);
                done(session.ended());
                act.run();
                next.close();
                done(next.ended());
            }
            case AFTER_THE_CLIENT_CLOSED -> {
                var ended = session.ended();
                client.close();
                assertThat(ended).isDone();
                act.run();
            }
        }
        return session;
    }

    /** Calls each method of the interface, {@code close} last, so that one which is added later is covered too. */
    private Map<Method, Object> callAll(Class<?> api, Object target) {
        List<Method> methods = new ArrayList<>(Arrays.asList(api.getMethods()));
        methods.removeIf(method -> Modifier.isStatic(method.getModifiers()));
        methods.sort((a, b) ->
                Boolean.compare(a.getName().equals("close"), b.getName().equals("close")));
        Map<Method, Object> results = new LinkedHashMap<>();
        for (Method method : methods) {
            Object[] arguments = IntStream.range(0, method.getParameterCount())
                    .mapToObj(index -> argument(method, index))
                    .toArray();
            try {
                Object result = method.invoke(target, arguments);
                results.put(method, method.getReturnType() == void.class ? "returned" : result);
            } catch (InvocationTargetException e) {
                results.put(method, e.getCause());
            } catch (IllegalAccessException e) {
                throw new LinkageError(method.toString(), e);
            }
        }
        return results;
    }

    private Object argument(Method method, int index) {
        if (method.getName().equals("send")) {
            return index == 0 ? new ScoreGame.Pace(0) : new ScoreGame.Code("secret");
        }
        return List.of(
                        "sixteen letters or more",
                        account,
                        new ScoreGame.Earn(1),
                        new ScoreGame(),
                        JoinOptions.defaults(),
                        WorldOptions.byCode())
                .stream()
                .filter(method.getParameterTypes()[index]::isInstance)
                .reduce((first, second) -> second)
                .orElseThrow();
    }

    private CompletableFuture<Session<ScoreGame.Keeper, ScoreGame.Pace>> join() {
        return client.join(account, new ScoreGame(), JoinOptions.defaults().withListener(hook));
    }

    private ScoreGame.Keeper savedAvatar() {
        try (var again = testCluster.join(account, 1, CheatHooks.HONEST)) {
            return again.view().self().avatar();
        }
    }

    private void assertNoAvatarIsLeft() throws Exception {
        try (var watcher = testCluster.join("watcher", 1, CheatHooks.HONEST)) {
            done(watcher.command(new ScoreGame.Earn(0)));
            eventually()
                    .atMost(PATIENCE)
                    .until(() -> watcher.view().neighbours().stream()
                            .noneMatch(seen -> seen.name().equals(account.name())));
        }
    }

    private static <T> T done(CompletableFuture<T> future) throws Exception {
        return future.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }

    /** Null if it succeeds. */
    private static Reason failureOf(CompletableFuture<?> future) throws Exception {
        try {
            done(future);
            return null;
        } catch (ExecutionException e) {
            return ((EmsException) e.getCause()).reason();
        }
    }
}
