package dev.ems.client.internal.engine;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Welcome;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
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

    /** How long a leave may go without progress, beyond the rounds that it has to take. */
    private static final long LEAVE_TIMEOUT_US = 2_500_000;

    private static final int LEAVE_ROUNDS = 4;
    private static final int FIRST_JOIN_TOURS = 8;

    /**
     * An avatar as this client has it after a round with no input missing.
     *
     * @param <A> the game's avatar
     */
    public record Belief<A>(int player, long round, A avatar) {}

    private final Setup<A, I> setup;
    private final Handle<A, I> handle;
    private final Dialler dialler;
    private final Commands commands;
    private final CompletableFuture<Session<A, I>> joined = new CompletableFuture<>();
    private @Nullable Play<A, I> play;
    private @Nullable EmsException listenerFailure;
    private long deadlineUs = Long.MAX_VALUE;
    private long giveUpUs = Long.MAX_VALUE;
    private long leaveByUs = Long.MAX_VALUE;
    private long tickedUs = Long.MAX_VALUE;
    private int commandsBeforeLeave = Integer.MAX_VALUE;

    /** Whether a hello has gone out, so that the world may hold the avatar though no welcome has come. */
    private boolean maybeSeated;

    /**
     * Makes an engine, which asks for a ticket at its first tick.
     *
     * @param keySeed 32 secret random bytes
     * @param clockUs the same clock as the engine's, for the game's threads to interpolate by
     */
    public ClientEngine(
            Rules<A, I> rules,
            JoinOptions options,
            Signatures signatures,
            byte[] keySeed,
            ClientOutput output,
            Conduct conduct,
            LongSupplier clockUs) {
        this.handle = new Handle<>(rules, clockUs, output);
        this.setup = new Setup<>(
                rules,
                options.withListener(new GuardedListener(options.listener(), this::onListenerFailure)),
                signatures,
                signatures.signer(keySeed),
                Hashes.derive(keySeed, "ems salts"),
                conduct.wrap(output),
                conduct,
                handle);
        this.dialler = new Dialler(setup);
        this.commands = new Commands(handle);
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
        return handle.ended.copy();
    }

    public boolean hasEnded() {
        return handle.ended.isDone();
    }

    public void onGrant(Grant grant) {
        handle.world = grant.getWorld();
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
    public void onControl(int stream, InetSocketAddress mirror, ControlDown message, long nowUs) {
        if (!dialler.isCurrent(stream)) {
            return;
        }
        guarded(nowUs, () -> {
            switch (message.getBodyCase()) {
                case CHALLENGE -> {
                    maybeSeated = true;
                    dialler.greet(
                            message.getChallenge(),
                            play == null ? OptionalLong.empty() : OptionalLong.of(play.lastEvent()),
                            commands.awaitsStore(),
                            nowUs);
                }
                case WELCOME -> welcome(stream, mirror, message.getWelcome(), nowUs);
                case DATAGRAM -> receive(null, message.getDatagram().toByteArray(), nowUs);
                case CLOSED -> closed(message.getClosed(), nowUs);
                case BODY_NOT_SET -> setup.drop(Drop.UNKNOWN_KIND);
            }
        });
    }

    public void onControlClosed(int stream, String why, long nowUs) {
        if (dialler.isCurrent(stream)) {
            reconnect(false, why, nowUs);
        }
    }

    public void onDatagram(InetSocketAddress from, byte[] datagram, long nowUs) {
        guarded(nowUs, () -> receive(from, datagram, nowUs));
    }

    public long tick(long nowUs) {
        // Time in which this process slept, or which its clock skipped, was not spent trying.
        if (giveUpUs != Long.MAX_VALUE && nowUs - MAX_SLEEP_US > tickedUs) {
            giveUpUs = Math.min(nowUs + GIVE_UP_US, giveUpUs + (nowUs - MAX_SLEEP_US - tickedUs));
        }
        tickedUs = nowUs;
        guarded(nowUs, () -> {
            deadlineUs = Math.min(nowUs + MAX_SLEEP_US, setup.conduct().tick(nowUs));
            if (play != null) {
                deadlineUs = Math.min(deadlineUs, play.tick(nowUs));
            }
        });
        if (handle.closing) {
            awaitLeave(nowUs);
        }
        if (nowUs >= giveUpUs) {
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
        if (waiting < commandsBeforeLeave) {
            commandsBeforeLeave = waiting;
            leaveByUs = nowUs + LEAVE_TIMEOUT_US + (play == null ? 0 : LEAVE_ROUNDS * play.stage.roundUs(nowUs));
        }
        if (!maybeSeated && waiting == 0) {
            end(new EmsException(Reason.LEFT, "the player has left"));
        } else if (nowUs >= leaveByUs) {
            end(new EmsException(Reason.LEFT, "the player has left, though no referee has confirmed it"));
        }
    }

    /** The player's own avatar and then its neighbours', for the simulator's checks. */
    public List<Belief<A>> beliefs() {
        List<Belief<A>> beliefs = new ArrayList<>();
        if (play != null) {
            beliefs.add(
                    new Belief<>(play.stage.self, play.pilot.timeline.settledRound(), play.pilot.timeline.settled()));
            play.neighbourhood
                    .all()
                    .forEach(other -> beliefs.add(
                            new Belief<>(other.id, other.timeline.settledRound(), other.timeline.settled())));
        }
        return beliefs;
    }

    /** Runs a step that may call the game or its listener, or find that the referee is lost. */
    private void guarded(long nowUs, Runnable step) {
        if (hasEnded()) {
            return;
        }
        try {
            if (play != null && nowUs > deadlineUs) {
                play.overslept(nowUs - deadlineUs, nowUs);
                deadlineUs = nowUs;
            }
            step.run();
        } catch (Refused e) {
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

    private void receive(@Nullable InetSocketAddress from, byte[] datagram, long nowUs) {
        try {
            if (play == null) {
                throw new Rejected(Drop.UNKNOWN_LINK, "there is no session");
            }
            play.onDatagram(from, datagram, nowUs);
            long dueUs = play.takeTurns(nowUs);
            if (dueUs < deadlineUs) {
                deadlineUs = dueUs;
                handle.wake.run();
            }
        } catch (Rejected e) {
            setup.drop(e.reason());
        }
    }

    private void welcome(int stream, InetSocketAddress mirror, Welcome welcome, long nowUs) {
        if (play == null) {
            play = new Play<>(setup, dialler.ticket(), welcome, commands, dialler::setMirrors, nowUs);
        }
        giveUpUs = Long.MAX_VALUE;
        play.attach(
                new RefereeLink(setup, stream, mirror, welcome, dialler.welcomed(nowUs), nowUs),
                dialler.mirror().getMirror(),
                welcome,
                nowUs);
        if (!handle.closing) {
            joined.complete(handle);
        }
    }

    private void closed(Refusal refusal, long nowUs) {
        Cause cause = refusal.getCause();
        if (cause == Cause.MOVE) {
            reconnect(true, refusal.getDetail(), nowUs);
            return;
        }
        if (play != null) {
            commands.sessionEnded(refusal);
        }
        boolean startAnew = cause == Cause.TIMED_OUT || cause == Cause.TICKET_EXPIRED || cause == Cause.UNAVAILABLE;
        if (startAnew && (joined.isDone() || cause == Cause.TIMED_OUT)) {
            startAnew(cause == Cause.TIMED_OUT, nowUs);
        } else {
            end(Failures.of(refusal));
        }
    }

    /** A new session gets the avatar back, so the game need not know that the old one has ended. */
    private void startAnew(boolean soon, long nowUs) {
        loseReferee(nowUs);
        play = null;
        maybeSeated = false;
        dialler.needTicket(soon, nowUs);
    }

    private void reconnect(boolean mirrorAtFault, String why, long nowUs) {
        loseReferee(nowUs);
        dialler.failed(mirrorAtFault, nowUs);
        if (!joined.isDone() && dialler.failedTours() >= FIRST_JOIN_TOURS) {
            end(new EmsException(
                    Reason.UNAVAILABLE,
                    "no mirror would take the player; " + dialler.mirror().getAddress() + " failed because " + why));
        }
    }

    private void loseReferee(long nowUs) {
        giveUpUs = Math.min(giveUpUs, nowUs + GIVE_UP_US);
        if (play != null) {
            play.detach();
            play.publishStats(nowUs);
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
            if (play != null) {
                play.detach();
                play.publishStats(deadlineUs);
            }
        } finally {
            if (handle.takeWish() != null) {
                setup.drop(Drop.SESSION_OVER);
            }
            commands.failAll(reason);
            joined.completeExceptionally(reason);
            handle.ended.complete(reason);
            // A command that was given meanwhile has not seen the end.
            handle.failNewCommands(reason);
        }
    }
}
