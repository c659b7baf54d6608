package dev.ems.client.internal.net;

import static java.util.Objects.requireNonNull;

import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import dev.ems.client.WorldInfo;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Game;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.AccountExport;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.CloseRequest;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.DeviceRequest;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.NewWorld;
import dev.ems.protocol.internal.proto.Token;
import dev.ems.protocol.internal.proto.UpgradeRequest;
import dev.ems.protocol.internal.proto.WorldList;
import dev.ems.protocol.internal.proto.WorldListing;
import dev.ems.protocol.internal.proto.WorldsRequest;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** The {@link EmsClient} that games get. */
public final class NetworkClient implements EmsClient {
    /** With the wait for the last callbacks, this makes the three seconds that {@link #close} may take. */
    private static final int LEAVE_TIMEOUT_MS = 2700;

    private static final int CLOSE_TIMEOUT_MS = 3000;

    private final ClientTransport transport;
    private final AuthCalls auth;
    private final Set<SessionDriver<?, ?>> sessions = ConcurrentHashMap.newKeySet();
    private final CompletableFuture<Void> stopped = new CompletableFuture<>();
    private volatile boolean closed;

    private final Signatures signatures;

    public NetworkClient(String authAddress, ServerTrust trust, Signatures signatures) {
        this.signatures = signatures;
        List<String> replicas = AuthCalls.split(authAddress);
        transport = new ClientTransport(trust);
        try {
            auth = new AuthCalls(transport, replicas);
        } catch (IllegalArgumentException e) {
            transport.close();
            throw e;
        }
    }

    @Override
    public CompletableFuture<Account> register(String name, String password) {
        return logIn((stub, reply) -> stub.register(credentials(name, password), reply));
    }

    @Override
    public CompletableFuture<Account> logIn(String name, String password) {
        return logIn((stub, reply) -> stub.logIn(credentials(name, password), reply));
    }

    private CompletableFuture<Account> logIn(BiConsumer<AuthGrpc.AuthStub, StreamObserver<LoginReply>> method) {
        return call(method, reply -> new Account(reply.getAccount(), reply.getName(), reply.getToken()));
    }

    @Override
    public CompletableFuture<Account> logInAsGuest(String name) {
        return logIn((stub, reply) ->
                stub.logInAsGuest(GuestRequest.newBuilder().setName(name).build(), reply));
    }

    @Override
    public CompletableFuture<Account> logInWithDevice(String deviceSecret, String name) {
        return logIn((stub, reply) -> stub.logInWithDevice(
                DeviceRequest.newBuilder().setDevice(deviceSecret).setName(name).build(), reply));
    }

    @Override
    public CompletableFuture<Account> logInWithIdentity(String idToken) {
        return logIn((stub, reply) -> stub.logInWithIdentity(token(idToken), reply));
    }

    @Override
    public CompletableFuture<Account> renew(String token) {
        return logIn((stub, reply) -> stub.renew(token(token), reply));
    }

    @Override
    public CompletableFuture<Void> logOut(Account account) {
        return perform((stub, reply) -> stub.logOut(token(account.token()), reply));
    }

    @Override
    public CompletableFuture<Account> upgrade(Account guest, String name, String password) {
        return logIn((stub, reply) -> stub.upgrade(
                UpgradeRequest.newBuilder()
                        .setToken(guest.token())
                        .setCredentials(credentials(name, password))
                        .build(),
                reply));
    }

    @Override
    public CompletableFuture<String> exportAccount(Account account) {
        return call((stub, reply) -> stub.exportAccount(token(account.token()), reply), AccountExport::getJson);
    }

    @Override
    public CompletableFuture<Void> deleteAccount(Account account) {
        return perform((stub, reply) -> stub.deleteAccount(token(account.token()), reply));
    }

    @Override
    public CompletableFuture<List<WorldInfo>> worlds(Account account, Game<?, ?> game) {
        WorldsRequest request = WorldsRequest.newBuilder()
                .setToken(account.token())
                .setGame(game.spec().name())
                .build();
        return call(
                (stub, reply) -> stub.listWorlds(request, reply),
                (WorldList list) ->
                        list.getWorldsList().stream().map(NetworkClient::info).toList());
    }

    @Override
    public CompletableFuture<WorldInfo> createWorld(Account account, Game<?, ?> game, WorldOptions options) {
        NewWorld request = NewWorld.newBuilder()
                .setToken(account.token())
                .setGame(game.spec().name())
                .setName(options.name())
                .setCapacity(options.capacity())
                .setSize(options.size())
                .setPrivate(options.isPrivate())
                .setRegion(options.region())
                .build();
        return call((stub, reply) -> stub.createWorld(request, reply), NetworkClient::info);
    }

    @Override
    public CompletableFuture<Void> closeWorld(Account account, String name) {
        return perform((stub, reply) -> stub.closeWorld(
                CloseRequest.newBuilder()
                        .setToken(account.token())
                        .setWorld(name)
                        .build(),
                reply));
    }

    private <T, R> CompletableFuture<R> call(
            BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method, Function<T, R> result) {
        requireOpen();
        return handOut(auth.call(method).thenApply(result));
    }

    /** A listener may wait for these, since the auth service's answers come on another thread than its own. */
    private <T> CompletableFuture<T> handOut(CompletableFuture<T> answer) {
        return transport.callbacks.handOut(answer, () -> false);
    }

    private CompletableFuture<Void> perform(BiConsumer<AuthGrpc.AuthStub, StreamObserver<Done>> method) {
        requireOpen();
        return handOut(auth.call(method).thenAccept(done -> {}));
    }

    private record Listed(String name, int players, int capacity, String region, Optional<String> code)
            implements WorldInfo {}

    private static WorldInfo info(WorldListing world) {
        return new Listed(
                world.getName(),
                world.getPlayers(),
                world.getCapacity(),
                world.getRegion(),
                Optional.of(world.getCode()).filter(code -> !code.isEmpty()));
    }

    private static Token token(String text) {
        return Token.newBuilder().setToken(text).build();
    }

    private static Credentials credentials(String name, String password) {
        return Credentials.newBuilder().setName(name).setPassword(password).build();
    }

    @Override
    public <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game, JoinOptions options) {
        return join(account, game, options, CheatHooks.HONEST);
    }

    /** Joins as a client that may break the protocol. */
    @SuppressWarnings("FutureReturnValueIgnored") // Forgetting a session cannot fail.
    public <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game, JoinOptions options, CheatHooks hooks) {
        requireNonNull(account.token(), "the account has no token");
        synchronized (this) {
            requireOpen();
            SessionDriver<A, I> driver =
                    new SessionDriver<>(transport, auth, account, new GameRules<>(game), options, signatures, hooks);
            sessions.add(driver);
            driver.ended().thenRun(() -> sessions.remove(driver));
            return driver.start();
        }
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the client has been closed");
        }
    }

    /** A listener's call cannot wait, since the sessions leave on the listener's own thread. */
    @Override
    public void close() {
        beginClosing();
        if (!transport.isRoundsThread()) {
            stopped.join();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The second timeout completes the close whatever else happens.
    private synchronized void beginClosing() {
        if (closed) {
            return;
        }
        closed = true;
        stopped.completeOnTimeout(null, CLOSE_TIMEOUT_MS, TimeUnit.MILLISECONDS);
        sessions.forEach(SessionDriver::leave);
        CompletableFuture.allOf(sessions.stream().map(SessionDriver::ended).toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(null, LEAVE_TIMEOUT_MS, TimeUnit.MILLISECONDS)
                .thenRun(() -> {
                    sessions.forEach(SessionDriver::abandon);
                    auth.close();
                    // Behind the sessions' last work, and then behind the callbacks that it has made due.
                    transport.rounds.execute(() -> {
                        transport.callbacks.execute(() -> stopped.complete(null));
                        transport.close();
                    });
                });
    }
}
