package dev.ems.client.internal.engine.prediction;

import com.google.protobuf.ByteString;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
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
import java.util.function.Consumer;

/** The player's own avatar: takes the game's input each round, signs it once, sends it, and predicts with it. */
public final class LocalPredictor<A extends Record, I extends Record> {
    /** After a stall, older rounds are left to dead reckoning, since their updates would be late anyway. */
    private static final int CATCH_UP_ROUNDS = 3;

    private static final byte[] NO_SECRET = {};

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

    /**
     * Sends the rounds that are due.
     *
     * @param toPeers gets each update before the referee does
     * @return when the next one is due
     */
    public long tick(Consumer<SignedUpdates> toPeers, long nowUs) {
        if (!clock.pacer().isInStep()) {
            return Long.MAX_VALUE;
        }
        long due = clock.pacer().dueRound(nowUs - hooks.delayUs(chain.lastRound() + 1), clock.schedule());
        long round = chain.lastRound() < 0 ? due : Math.max(chain.lastRound() + 1, due - CATCH_UP_ROUNDS + 1);
        for (; sendAtUs(round) <= nowUs; round++) {
            clock.pacer()
                    .sent(
                            round == due ? nowUs - sendAtUs(round) : 0,
                            clock.schedule().lengthUs(round));
            send(round, toPeers, nowUs);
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
        return next == null ? new SessionHandle.NextInput<>(input, NO_SECRET) : next;
    }

    public void predict(TurnMessage move, long nowUs) {
        if (timeline instanceof TurnTimeline<A, I> states && states.add(move, clock.schedule())) {
            show(nowUs);
        }
    }

    /** In a world with turns the update is empty, and only keeps the links and the seat alive. */
    private byte[] predictRound(long round, long nowUs) {
        if (!(timeline instanceof RoundTimeline<A, I> rounds)) {
            return new byte[0];
        }

        listener.beforeRound();
        byte[] secret = takeInput().secret();
        if (secret.length > 0) {
            secretInputs.put(round, secret);
        }
        rounds.add(round, input, clock.schedule());
        show(nowUs);
        listener.updateSent(self, round);
        return hooks.input(round, rules.inputs().encode(input));
    }

    private void send(long round, Consumer<SignedUpdates> toPeers, long nowUs) {
        SignedUpdates run = chain.sign(round, predictRound(round, nowUs));
        toPeers.accept(run);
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
