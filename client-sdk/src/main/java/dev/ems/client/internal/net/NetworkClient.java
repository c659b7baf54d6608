package dev.ems.client.internal.net;

import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import dev.ems.client.WorldInfo;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.game.Game;
import dev.ems.protocol.internal.codec.Rules;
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

/** The {@link EmsClient} that games get. */
public final class NetworkClient implements EmsClient {
    private static final int CLOSE_WAIT_MS = 3000;

    private final Transport transport;
    private final AuthCalls auth;
    private final Set<Session<?, ?>> sessions = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    private final Signatures signatures;

    public NetworkClient(String authAddress, String caCertificate, Signatures signatures) {
        this.signatures = signatures;
        List<String> replicas = AuthCalls.split(authAddress);
        transport = new Transport(caCertificate);
        auth = new AuthCalls(transport, replicas);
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
        return call(method).thenApply(reply -> new Account(reply.getAccount(), reply.getName(), reply.getToken()));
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
        return this.<AccountExport>call((stub, reply) -> stub.exportAccount(token(account.token()), reply))
                .thenApply(AccountExport::getJson);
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
        return this.<WorldList>call((stub, reply) -> stub.listWorlds(request, reply))
                .thenApply(list ->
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
        return this.<WorldListing>call((stub, reply) -> stub.createWorld(request, reply))
                .thenApply(NetworkClient::info);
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

    private <T> CompletableFuture<T> call(BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method) {
        requireOpen();
        return auth.call(method);
    }

    private CompletableFuture<Void> perform(BiConsumer<AuthGrpc.AuthStub, StreamObserver<Done>> method) {
        return call(method).thenAccept(done -> {});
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
        return join(account, game, options, Conduct.HONEST);
    }

    /** Joins as a client that may break the protocol. */
    @SuppressWarnings("FutureReturnValueIgnored") // Forgetting a session cannot fail.
    public <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game, JoinOptions options, Conduct conduct) {
        requireOpen();
        ClientEngine<A, I> engine =
                new SessionDriver<>(transport, auth, account, new Rules<>(game), options, signatures, conduct).start();
        Session<A, I> session = engine.session();
        sessions.add(session);
        session.ended().thenRun(() -> sessions.remove(session));
        return engine.joined().copy();
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the client has been closed");
        }
    }

    @Override
    public void close() {
        closed = true;
        sessions.forEach(Session::close);
        CompletableFuture.allOf(sessions.stream().map(Session::ended).toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(null, CLOSE_WAIT_MS, TimeUnit.MILLISECONDS)
                .join();
        auth.close();
        transport.close();
    }
}
