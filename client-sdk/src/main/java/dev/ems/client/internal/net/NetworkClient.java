package dev.ems.client.internal.net;

import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.game.Game;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import io.grpc.stub.StreamObserver;
import java.util.List;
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

    public NetworkClient(String authAddress, String caCertificate) {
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
        requireOpen();
        return auth.call(method).thenApply(reply -> new Account(reply.getAccount(), reply.getName(), reply.getToken()));
    }

    @Override
    public CompletableFuture<Account> logInAsGuest(String name) {
        return logIn((stub, reply) ->
                stub.logInAsGuest(GuestRequest.newBuilder().setName(name).build(), reply));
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
                new SessionDriver<>(transport, auth, account, new Rules<>(game), options, conduct).start();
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
