package dev.ems.client.internal.engine;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.client.internal.engine.prediction.SharedRulesPredictor;
import dev.ems.client.internal.engine.referee.RefereeLink;
import dev.ems.client.internal.engine.session.ClientSession;
import dev.ems.client.internal.engine.session.CommandSender;
import dev.ems.client.internal.engine.session.LeaveTimer;
import dev.ems.client.internal.engine.session.MirrorDialler;
import dev.ems.client.internal.engine.session.PlayerKeys;
import dev.ems.client.internal.engine.session.Refusals;
import dev.ems.client.internal.engine.view.GuardedListener;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Welcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One player's client. Times are a monotonic clock in microseconds. Call {@link #tick} at the deadline that it last
 * returned, and after any input but a datagram.
 *
 * @param <A> the game's avatar
 * @param <I> the game's input
 */
public final class ClientEngine<A extends Record, I extends Record> {
    private static final long MAX_SLEEP_US = 60_000;
    private static final long GIVE_UP_US = 120_000_000;

    private static final int FIRST_JOIN_TOURS = 8;

    /**
     * An avatar as this client has it after a round with no input missing.
     *
     * @param <A> the game's avatar
     */
    public record PredictedAvatar<A>(int player, long round, A avatar) {}

    /** What the world may hold of this client. */
    private enum Seat {
        NONE,
        /** A hello has gone out, so the world may hold the avatar though no welcome has come. */
        REQUESTED,
        /** A welcome has come. The session carries on while mirrors change. */
        HELD
    }

    private final GameRules<A, I> rules;
    private final JoinOptions options;
    private final PlayerKeys keys;
    private final ClientOutput output;
    private final CheatHooks hooks;
    private final LeaveTimer leave = new LeaveTimer();
    private final SessionHandle<A, I> handle;
    private final MirrorDialler dialler;
    private final CommandSender commands;
    private final CompletableFuture<Session<A, I>> joined = new CompletableFuture<>();
    private @Nullable ClientSession<A, I> session;
    private @Nullable EmsException listenerFailure;
    private long deadlineUs = Long.MAX_VALUE;
    private long giveUpAtUs = Long.MAX_VALUE;

    private long tickedAtUs = Long.MAX_VALUE;
    private Seat seat = Seat.NONE;
    private boolean ticketRenewed;

    /**
     * Makes an engine, which asks for a ticket at its first tick.
     *
     * @param keySeed 32 secret random bytes
     * @param clockUs the same clock as the engine's, for the game's threads to interpolate by
     */
    public ClientEngine(
            GameRules<A, I> rules,
            JoinOptions options,
            Signatures signatures,
            byte[] keySeed,
            ClientOutput output,
            CheatHooks hooks,
            LongSupplier clockUs) {
        this.handle = new SessionHandle<>(rules, clockUs, output);
        this.rules = rules;
        this.options = options.withListener(new GuardedListener(options.listener(), this::onListenerFailure));
        this.keys = PlayerKeys.from(signatures, keySeed);
        this.output = hooks.wrap(output);
        this.hooks = hooks;
        this.dialler = new MirrorDialler(rules, this.output, keys.signer(), options.maxDirectLinks() == 0);
        this.commands = new CommandSender(handle);
    }

    /** Completes at the first welcome, or fails with the reason why there will be none. */
    public CompletableFuture<Session<A, I>> joined() {
        return joined;
    }

    /** Usable once {@link #joined} has completed, but for {@code close} and {@code ended}, which always are. */
    public Session<A, I> session() {
        return handle;
    }

    public CompletableFuture<EmsException> ended() {
        return handle.onEnd();
    }

    public boolean hasEnded() {
        return handle.hasEnded();
    }

    public void onGrant(Grant grant) {
        handle.setWorld(grant.getWorld());
        dialler.granted(grant);
    }

    public void onMirrors(List<MirrorAddress> mirrors) {
        dialler.setMirrors(mirrors);
    }

    /** A world that has closed has no mirror left to say so. */
    public void onMirrorsRefused(EmsException refusal) {
        if (Set.of(Reason.WORLD_CLOSED, Reason.UNKNOWN_WORLD, Reason.GAME_FAILED)
                .contains(refusal.reason())) {
            end(refusal);
        }
    }

    public void onTicketRefused(EmsException refusal, long nowUs) {
        if (joined.isDone() && (refusal.isRetryable() || refusal.reason() == Reason.RATE_LIMITED)) {
            dialler.needTicket(false, nowUs);
        } else {
            end(refusal);
        }
    }

    /** A message on a control stream, whose far end has this address for UDP too. */
    public void onControl(int stream, Endpoint mirror, ControlDown message, long nowUs) {
        if (!dialler.isCurrent(stream)) {
            return;
        }
        guarded(nowUs, () -> {
            switch (message.getBodyCase()) {
                case CHALLENGE -> {
                    seat = seat == Seat.NONE ? Seat.REQUESTED : seat;
                    dialler.greet(
                            message.getChallenge(),
                            session == null ? OptionalLong.empty() : OptionalLong.of(session.lastEvent()),
                            commands.awaitsStore(),
                            nowUs);
                }
                case WELCOME -> welcome(stream, mirror, message.getWelcome(), nowUs);
                case DATAGRAM -> receive(null, message.getDatagram().toByteArray(), nowUs);
                case CLOSED -> closed(message.getClosed(), nowUs);
                case BODY_NOT_SET -> handle.counters().drops().count(DropReason.UNKNOWN_KIND);
            }
        });
    }

    public void onControlClosed(int stream, String why, long nowUs) {
        if (dialler.isCurrent(stream)) {
            reconnect(false, why, nowUs);
        }
    }

    public void onDatagram(Endpoint from, byte[] datagram, long nowUs) {
        guarded(nowUs, () -> receive(from, datagram, nowUs));
    }

    public long tick(long nowUs) {
        // Time in which this process slept, or which its clock skipped, was not spent trying.
        if (giveUpAtUs != Long.MAX_VALUE && nowUs - MAX_SLEEP_US > tickedAtUs) {
            giveUpAtUs = Math.min(nowUs + GIVE_UP_US, giveUpAtUs + (nowUs - MAX_SLEEP_US - tickedAtUs));
        }
        tickedAtUs = nowUs;
        guarded(nowUs, () -> {
            deadlineUs = Math.min(nowUs + MAX_SLEEP_US, hooks.tick(nowUs));
            if (session != null) {
                deadlineUs = Math.min(deadlineUs, session.tick(nowUs));
            }
        });
        if (handle.isClosing()) {
            awaitLeave(nowUs);
        }
        if (nowUs >= giveUpAtUs) {
            end(new EmsException(Reason.TIMED_OUT, "no mirror could be reached for " + GIVE_UP_US / 1_000_000 + " s"));
        }
        while (!hasEnded() && !dialler.tick(joined.isDone(), nowUs)) {
            reconnect(true, "it did not answer in time", nowUs);
        }
        return hasEnded() ? Long.MAX_VALUE : deadlineUs;
    }

    /** Hanging up on an avatar would leave it standing for the grace period, so even a join is seen through first. */
    private void awaitLeave(long nowUs) {
        int waiting = Math.max(handle.pendingCommands(), commands.unconfirmed());

        if (seat == Seat.NONE && waiting == 0) {
            end(new EmsException(Reason.LEFT, "the player has left"));
        } else if (leave.hasExpired(waiting, session == null ? 0 : session.roundUs(nowUs), nowUs)) {
            end(new EmsException(Reason.LEFT, "the player has left, though no referee has confirmed it"));
        }
    }

    /** The player's own avatar and then its neighbours', for the simulator's checks. */
    public List<PredictedAvatar<A>> beliefs() {
        List<PredictedAvatar<A>> beliefs = new ArrayList<>();
        if (session != null) {
            session.timelines()
                    .forEach((player, timeline) ->
                            beliefs.add(new PredictedAvatar<>(player, timeline.settledRound(), timeline.settled())));
        }
        return beliefs;
    }

    /** The round that is being played, and what the client expects after it, for the test kit. */
    public Optional<Map.Entry<Long, SharedRulesPredictor.Frame<A>>> prediction() {
        return Optional.ofNullable(session).map(playing -> Map.entry(playing.playedRound(), playing.prediction()));
    }

    /** Runs a step that may call the game or its listener, or find that the referee is lost. */
    private void guarded(long nowUs, Runnable step) {
        if (hasEnded()) {
            return;
        }
        try {
            if (session != null && nowUs > deadlineUs) {
                session.overslept(nowUs - deadlineUs, nowUs);
                deadlineUs = nowUs;
            }
            step.run();
        } catch (RefusedException e) {
            closed(e.refusal(), nowUs);
        } catch (Throwable e) {
            // Errors too, and the checked exceptions that other JVM languages throw freely.
            end(gameFailed(e));
        }
    }

    /** The engine itself is sound, so the player leaves in good order. */
    private void onListenerFailure(Throwable thrown) {
        listenerFailure = gameFailed(thrown);
        handle.close();
    }

    private static EmsException gameFailed(Throwable thrown) {
        EmsException failure = new EmsException(Reason.GAME_FAILED, "the client's game code has thrown " + thrown);
        failure.initCause(thrown);
        return failure;
    }

    private void receive(@Nullable Endpoint from, byte[] datagram, long nowUs) {
        try {
            if (session == null) {
                throw new RejectedException(DropReason.UNKNOWN_LINK, "there is no session");
            }
            session.onDatagram(from, datagram, nowUs);
            long dueAtUs = session.takeTurns(nowUs);
            if (dueAtUs < deadlineUs) {
                deadlineUs = dueAtUs;
                output.wake();
            }
        } catch (RejectedException e) {
            handle.counters().drops().count(e.reason());
        }
    }

    private void welcome(int stream, Endpoint mirror, Welcome welcome, long nowUs) {
        if (session == null) {
            session = new ClientSession<>(
                    rules,
                    options,
                    keys,
                    output,
                    hooks,
                    handle,
                    commands,
                    dialler::setMirrors,
                    dialler.ticket(),
                    welcome,
                    nowUs);
            seat = Seat.HELD;
        }
        giveUpAtUs = Long.MAX_VALUE;
        session.attach(
                new RefereeLink(output, hooks, stream, mirror, welcome, dialler.welcomed(nowUs), nowUs),
                dialler.mirror().getMirror(),
                welcome,
                nowUs);
        if (!handle.isClosing()) {
            joined.complete(handle);
        }
    }

    private void closed(Refusal refusal, long nowUs) {
        Cause cause = refusal.getCause();
        if (cause == Cause.MOVE) {
            reconnect(true, refusal.getDetail(), nowUs);
            return;
        }
        if (session != null) {
            commands.sessionEnded(refusal);
        }
        boolean startAnew = cause == Cause.TIMED_OUT || cause == Cause.TICKET_EXPIRED || cause == Cause.UNAVAILABLE;
        // A device that sleeps while it joins wakes with an expired ticket. If the next one is no better, a clock is
        // wrong.
        boolean soon =
                cause == Cause.TIMED_OUT || (cause == Cause.TICKET_EXPIRED && !joined.isDone() && !ticketRenewed);
        ticketRenewed |= cause == Cause.TICKET_EXPIRED;
        if (startAnew && (joined.isDone() || soon)) {
            startAnew(soon, nowUs);
        } else {
            end(Refusals.of(refusal));
        }
    }

    /** A new session gets the avatar back, so the game need not know that the old one has ended. */
    private void startAnew(boolean soon, long nowUs) {
        loseReferee(nowUs);
        if (session != null) {
            session.end();
        }
        session = null;
        seat = Seat.NONE;
        dialler.needTicket(soon, nowUs);
    }

    private void reconnect(boolean mirrorAtFault, String why, long nowUs) {
        loseReferee(nowUs);
        dialler.failed(mirrorAtFault, nowUs);
        if (!joined.isDone() && dialler.failedMirrorPasses() >= FIRST_JOIN_TOURS) {
            end(new EmsException(
                    Reason.UNAVAILABLE,
                    "no mirror would take the player; " + dialler.mirror().getAddress() + " failed because " + why));
        }
    }

    private void loseReferee(long nowUs) {
        giveUpAtUs = Math.min(giveUpAtUs, nowUs + GIVE_UP_US);
        if (session != null) {
            session.detach();
            session.publishStats(nowUs);
        }
    }

    /** Ends the session here and now, unless it has ended. Every future completes, even if hanging up fails. */
    public void end(EmsException cause) {
        if (hasEnded()) {
            return;
        }
        EmsException reason = listenerFailure == null ? cause : listenerFailure;
        try {
            dialler.hangUp();
            if (session != null) {
                session.detach();
                session.publishStats(deadlineUs);
                session.end();
            }
        } finally {
            if (handle.takeInput() != null) {
                handle.counters().drops().count(DropReason.SESSION_OVER);
            }
            commands.failAll(reason);
            joined.completeExceptionally(reason);
            handle.end(reason);
        }
    }
}
