package dev.ems.client.internal.net;

import com.google.protobuf.ByteString;
import dev.ems.client.Account;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.wire.Endpoints;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs one engine on one event loop, and does its I/O. */
@SuppressWarnings("FutureReturnValueIgnored") // Every chain of futures here ends in a call to the engine.
final class SessionDriver<A extends Record, I extends Record> implements ClientOutput {
    private static final SecureRandom RANDOM = new SecureRandom();

    private final ClientTransport transport;
    private final AuthCalls auth;
    private final Account account;
    private final JoinOptions options;
    private final String game;
    private final EventLoop thread;
    private final ClientEngine<A, I> engine;
    private @Nullable SessionSocket socket;
    private @Nullable MirrorPinger measuring;

    /** A call waits while the world starts. More of them would only use up the account's allowance. */
    private boolean refreshingMirrors;

    private @Nullable ClientControlStream control;
    private int wantedStream;
    /** Once a quick join has found one, every later ticket is for that. */
    private String world;

    private @Nullable Future<?> timer;

    SessionDriver(
            ClientTransport transport,
            AuthCalls auth,
            Account account,
            GameRules<A, I> rules,
            JoinOptions options,
            Signatures signatures,
            CheatHooks hooks) {
        this.transport = transport;
        this.auth = auth;
        this.account = account;
        this.options = options;
        this.world = options.world();
        this.game = rules.spec().name();
        this.thread = transport.rounds.next();
        this.engine = new ClientEngine<>(
                rules,
                options,
                signatures,
                Hashes.randomBytes(RANDOM, Signatures.KEY_BYTES),
                this,
                hooks,
                SessionDriver::nowUs);
    }

    private static long nowUs() {
        return System.nanoTime() / 1000;
    }

    /** Returns the game's future. Whatever else completes it, a cancellation or a timeout, makes the player leave. */
    CompletableFuture<Session<A, I>> start() {
        transport
                .resolve(auth.address())
                .thenComposeAsync(
                        cluster -> SessionSocket.open(thread, cluster.getAddress(), this::onDatagram),
                        transport.lookups)
                .whenComplete((opened, failure) -> run(() -> {
                    socket = opened;
                    if (failure != null) {
                        engine.onTicketRefused(ClientTransport.explain(failure, "the cluster"), nowUs());
                    }
                }));
        CompletableFuture<Session<A, I>> joining = handOut(engine.joined().copy());
        joining.whenComplete((session, failure) -> {
            if (!engine.session().equals(session)) {
                leave();
            }
        });
        return joining;
    }

    /** Completes on the session's thread. */
    CompletableFuture<EmsException> ended() {
        return engine.ended();
    }

    void leave() {
        engine.session().close();
    }

    /** Ends the session without waiting any longer for its referee. */
    void abandon() {
        run(() -> engine.end(
                new EmsException(Reason.LEFT, "the client was closed, though no referee has confirmed the leave")));
    }

    @Override
    public <T> CompletableFuture<T> handOut(CompletableFuture<T> outcome) {
        return transport.callbacks.handOut(outcome, thread::inEventLoop);
    }

    /** Gives the engine an input on its own thread, and then lets it act. */
    private void run(Runnable input) {
        try {
            thread.execute(() -> step(input));
        } catch (RejectedExecutionException clientClosed) {
            // The client has been closed, and its sessions with it.
        }
    }

    /** An event loop would only log a failure, and the session would never be ticked again. */
    private void step(Runnable input) {
        if (timer != null) {
            timer.cancel(false);
        }
        try {
            input.run();
            long deadlineUs = engine.tick(nowUs());
            if (!engine.hasEnded()) {
                timer = thread.schedule(() -> step(() -> {}), deadlineUs - nowUs(), TimeUnit.MICROSECONDS);
            }
        } catch (RuntimeException | Error e) {
            EmsException failure = new EmsException(Reason.UNKNOWN, "the SDK has failed with " + e);
            failure.initCause(e);
            engine.end(failure);
        }
        if (engine.hasEnded() && socket != null) {
            socket.close();
        }
    }

    private void onDatagram(InetSocketAddress from, byte[] datagram) {
        if (measuring == null || !measuring.take(datagram)) {
            engine.onDatagram(Endpoints.of(from), datagram, nowUs());
        }
    }

    @Override
    public void datagram(Endpoint to, byte[] datagram) {
        Endpoints.toAddress(to).ifPresent(address -> send(address, datagram));
    }

    private void send(InetSocketAddress to, byte[] datagram) {
        if (socket != null) {
            socket.send(to, datagram);
        }
    }

    private CompletableFuture<MirrorList> listMirrors() {
        MirrorsRequest request = MirrorsRequest.newBuilder()
                .setToken(account.token())
                .setProtocolVersion(Limits.PROTOCOL_VERSION)
                .setWorld(world)
                .setCode(options.code())
                .setGame(game)
                .setWantsCa(transport.needsMirrorCa())
                .build();
        return auth.<MirrorList>call((stub, reply) -> stub.listMirrors(request, reply))
                .thenApply(list -> {
                    if (transport.needsMirrorCa()) {
                        transport.trustMirrorsOf(list.getCa());
                    }
                    return list;
                });
    }

    @Override
    public void requestMirrors() {
        if (refreshingMirrors) {
            return;
        }
        refreshingMirrors = true;
        listMirrors()
                .whenComplete((list, failure) -> run(() -> {
                    refreshingMirrors = false;
                    if (failure == null) {
                        engine.onMirrors(list.getMirrorsList());
                    } else {
                        engine.onMirrorsRefused(ClientTransport.explain(failure, "the auth service"));
                    }
                }));
    }

    @Override
    public void requestTicket(byte[] publicKey) {
        listMirrors()
                .thenComposeAsync(
                        list -> {
                            measuring = new MirrorPinger(list.getMirrorsList(), transport, thread, this::send, RANDOM);
                            return measuring.result.thenApply(roundTrips -> TicketRequest.newBuilder()
                                    .setToken(account.token())
                                    .setWorld(world)
                                    .setCode(options.code())
                                    .setGame(game)
                                    .setPublicKey(ByteString.copyFrom(publicKey))
                                    .putAllRoundTripUs(roundTrips)
                                    .setPreferredMirror(options.mirror())
                                    .build());
                        },
                        thread)
                .thenCompose(request -> auth.<Grant>call((stub, reply) -> stub.issueTicket(request, reply)))
                .whenComplete((grant, failure) -> run(() -> {
                    measuring = null;
                    if (failure == null) {
                        world = grant.getWorld();
                        engine.onGrant(grant);
                    } else {
                        engine.onTicketRefused(ClientTransport.explain(failure, "the auth service"), nowUs());
                    }
                }));
    }

    @Override
    public void dial(int stream, MirrorAddress mirror) {
        wantedStream = stream;
        Consumer<String> closed = why -> run(() -> engine.onControlClosed(stream, why, nowUs()));
        transport
                .resolve(mirror.getAddress())
                .whenComplete((address, failure) -> run(() -> {
                    if (failure != null) {
                        closed.accept(String.valueOf(
                                ClientTransport.explain(failure, "the mirror").getMessage()));
                    } else if (wantedStream == stream) {
                        control = new ClientControlStream(
                                transport,
                                address,
                                message -> run(() -> engine.onControl(stream, Endpoints.of(address), message, nowUs())),
                                closed);
                    }
                }));
    }

    @Override
    public void control(int stream, ControlUp message) {
        if (control != null) {
            control.send(message);
        }
    }

    @Override
    public void hangUp(int stream) {
        wantedStream = 0;
        if (control != null) {
            control.close();
            control = null;
        }
    }

    @Override
    public List<Endpoint> localAddresses() {
        return socket == null
                ? List.of()
                : socket.localAddresses().stream().map(Endpoints::of).toList();
    }

    @Override
    public void wake() {
        run(() -> {});
    }
}
