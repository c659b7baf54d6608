package dev.ems.client.internal.engine.prediction;

import com.google.protobuf.ByteString;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.view.DrawTime;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.InputFrame;
import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The player's own avatar: takes the game's input each round, signs it once, sends it, and predicts with it. */
public final class LocalPredictor<A extends Record, I extends Record> {
    /** After a stall, older rounds are left to dead reckoning, since their updates would be late anyway. */
    private static final int CATCH_UP_ROUNDS = 3;

    private static final long STALE_VIEW_US = 250_000;

    private static final byte[] NO_SECRET = {};

    /** Where the rounds go, besides to the referee. */
    public interface RoundListener {
        /** Gets each update before the referee does. A keep-alive is not for peers. */
        void onSigned(SignedUpdates run, boolean forPeers);

        /** The held input has stood for a round, and nothing is sent. */
        void onSilent();

        /** Whether a new link needs updates to prove itself. */
        boolean peersWait();
    }

    public final AvatarTimeline<A, I> timeline;

    private final GameRules<A, I> rules;
    private final SessionHandle<A, I> handle;
    private final SessionListener listener;
    private final CheatHooks hooks;
    private final SessionClock clock;
    private final RefereeChannel referee;
    private final TicketBody ticket;
    private final int self;
    private final UpdateChain chain;
    private final RoundRing<byte[]> secretInputs = new RoundRing<>(2 * Limits.RUN_UPDATES);
    private I input;
    private int roundsWithoutInput;
    private final IdleSchedule idle = new IdleSchedule();
    private IdleSchedule.Sending sending = IdleSchedule.Sending.PLAIN;
    private long lastRound = -1;

    public LocalPredictor(
            GameRules<A, I> rules,
            SessionHandle<A, I> handle,
            SessionListener listener,
            CheatHooks hooks,
            SessionClock clock,
            RefereeChannel referee,
            TicketBody ticket,
            Signatures.Signer signer,
            Welcome welcome) {
        this.self = welcome.getPlayer();
        this.rules = rules;
        this.handle = handle;
        this.listener = listener;
        this.hooks = hooks;
        this.clock = clock;
        this.referee = referee;
        this.ticket = ticket;

        this.chain = new UpdateChain(
                SigningSession.of(ticket),
                signer,
                welcome.getSettings().getLinks().getRepeats(),
                UpdateHash.NONE);
        this.timeline = AvatarTimeline.start(rules, welcome.getSettings(), welcome.getRound(), welcome.getAvatar());
        this.input = rules.spec().idle();
    }

    public void correct(long round, ByteString avatar, long nowUs) {
        timeline.correct(round, rules.avatars().decode(avatar.toByteArray()), clock.schedule());
        show(nowUs);
    }

    /** The last round played, or -1. */
    public long lastRound() {
        return lastRound;
    }

    /** Whether the rounds are going by unsent. */
    public boolean isSilent() {
        return clock.pacer().isInStep()
                && (sending == IdleSchedule.Sending.SILENT || sending == IdleSchedule.Sending.KEEP_ALIVE);
    }

    /** A new referee knows of no held input. */
    public void endHold() {
        idle.wake();
        sending = IdleSchedule.Sending.PLAIN;
    }

    /** Plays the rounds that are due, and returns when the next one is. */
    public long tick(RoundListener rounds, long nowUs) {
        if (!clock.pacer().isInStep()) {
            return Long.MAX_VALUE;
        }
        long due = clock.pacer().dueRound(nowUs - hooks.delayUs(lastRound + 1), clock.schedule());
        long round = lastRound < 0 ? due : Math.max(lastRound + 1, due - CATCH_UP_ROUNDS + 1);
        for (; sendAtUs(round) <= nowUs; round++) {
            clock.pacer()
                    .sent(
                            round == due ? nowUs - sendAtUs(round) : 0,
                            clock.schedule().lengthUs(round));
            play(round, rounds, nowUs);
        }
        return sendAtUs(round);
    }

    private long sendAtUs(long round) {
        return clock.pacer().sendAtUs(round, clock.schedule()) + hooks.delayUs(round);
    }

    /** What the game has sent, or the dead-reckoned input. */
    public SessionHandle.NextInput<I> takeInput() {
        SessionHandle.NextInput<I> next = handle.takeInput();
        roundsWithoutInput = next == null ? Math.min(roundsWithoutInput, Integer.MAX_VALUE - 1) + 1 : 0;
        input = next == null ? rules.calls().deadReckon(input, roundsWithoutInput) : next.input();
        return next == null
                ? new SessionHandle.NextInput<>(
                        input, NO_SECRET, handle.viewBuffer().lastViewed())
                : next;
    }

    public void predict(TurnMessage move, long nowUs) {
        if (timeline instanceof TurnTimeline<A, I> states && states.add(move, clock.schedule())) {
            show(nowUs);
        }
    }

    private void play(long round, RoundListener out, long nowUs) {
        boolean skipped = round != lastRound + 1;
        lastRound = round;
        if (!(timeline instanceof RoundTimeline<A, I> rounds)) {
            // With turns the update is empty, and only keeps the links and the seat alive.
            send(round, new byte[0], out, nowUs);
            return;
        }
        listener.beforeRound();
        I before = input;
        SessionHandle.NextInput<I> next = takeInput();
        if (next.secret().length > 0) {
            secretInputs.put(round, next.secret());
        }
        if (rules.has(Ability.IDLE_SILENCE)) {
            sending = idle.next(
                    skipped || next.secret().length > 0 || !rules.inputs().isSame(before, input),
                    out.peersWait(),
                    clock.schedule().lengthUs(round));
        }
        rounds.add(round, input, clock.schedule());
        show(nowUs);
        if (sending == IdleSchedule.Sending.SILENT) {
            out.onSilent();
            return;
        }
        if (sending != IdleSchedule.Sending.KEEP_ALIVE) {
            listener.updateSent(self, round);
        }
        InputFrame frame = new InputFrame(
                sending != IdleSchedule.Sending.PLAIN,
                lagOf(next.seen(), round, nowUs),
                rules.inputs().encode(input));
        SignedUpdates run = send(round, hooks.input(round, rules.writeFrame(frame)), out, nowUs);
        // Dead reckoning cannot stand in for a shot or a kick, and the next round's repeat of it may come too late.
        if (!handle.viewBuffer().glides() && !input.equals(rules.calls().deadReckon(input, 1))) {
            toReferee(run, nowUs);
        }
    }

    /** A view that is too old to be believed was not what the input answered, so the present one stands in. */
    private @Nullable ViewLag lagOf(@Nullable DrawTime seen, long round, long nowUs) {
        if (!rules.has(Ability.REWIND)) {
            return null;
        }
        long startUs = clock.schedule().closesAtUs(round - 1);
        boolean recent = seen != null
                && startUs - seen.ownUs() < STALE_VIEW_US + clock.schedule().lengthUs(round);
        return (seen != null && recent ? seen : handle.viewBuffer().drawTime(nowUs)).lagAt(startUs);
    }

    private SignedUpdates send(long round, byte[] signedInput, RoundListener out, long nowUs) {
        SignedUpdates run = chain.sign(round, signedInput);
        out.onSigned(run, sending != IdleSchedule.Sending.KEEP_ALIVE);
        toReferee(run, nowUs);
        return run;
    }

    private void toReferee(SignedUpdates run, long nowUs) {
        List<byte[]> secrets = run.updates().stream()
                .map(update -> Objects.requireNonNullElse(secretInputs.get(update.round()), NO_SECRET))
                .toList();
        referee.send(run, secrets.stream().anyMatch(secret -> secret.length > 0) ? secrets : List.of(), nowUs);
    }

    private void show(long nowUs) {
        handle.viewBuffer()
                .showSelf(
                        self,
                        ticket.getName(),
                        timeline.avatar(),
                        clock.schedule().lengthUs(timeline.newestRound()),
                        nowUs);
    }
}
