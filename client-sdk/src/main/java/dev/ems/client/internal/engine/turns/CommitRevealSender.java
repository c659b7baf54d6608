package dev.ems.client.internal.engine.turns;

import com.google.protobuf.ByteString;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.prediction.LocalPredictor;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.ToLongFunction;

/** The player's own moves in a world with turns: hides each, signs both halves once, and sends them. */
public final class CommitRevealSender<A extends Record, I extends Record> {
    /** Sent again to a new referee, which may lack them. */
    private static final int KEPT = 256;

    /** An action that is committed. */
    static final class CommittedAction {
        final TurnMessage.Builder reveal;
        final long committedAtUs;
        boolean revealed;

        CommittedAction(TurnMessage.Builder reveal, long committedAtUs) {
            this.reveal = reveal;
            this.committedAtUs = committedAtUs;
        }

        long turn() {
            return reveal.getTurn();
        }
    }

    private final GameRules<A, I> rules;
    private final SessionListener listener;
    private final CheatHooks hooks;
    private final RefereeChannel referee;
    private final int self;
    private final Signatures.Signer signer;
    private final byte[] saltSeed;
    private final Neighbours<A, I> neighbours;
    private final LocalPredictor<A, I> predictor;

    private final SigningSession author;
    private final ArrayDeque<PlayerTurnMessage> sent = new ArrayDeque<>();

    private ExchangeTerms terms;
    private long lastTurn;
    private long previousTurn;
    private boolean fresh;
    private long heldUntilUs = Long.MAX_VALUE;

    public CommitRevealSender(
            GameRules<A, I> rules,
            SessionListener listener,
            CheatHooks hooks,
            RefereeChannel referee,
            int self,
            Signatures.Signer signer,
            byte[] saltSeed,
            Neighbours<A, I> neighbours,
            LocalPredictor<A, I> predictor,
            SigningSession author,
            ExchangeTerms terms) {
        this.terms = terms;
        this.rules = rules;
        this.listener = listener;
        this.hooks = hooks;
        this.referee = referee;
        this.self = self;
        this.signer = signer;
        this.saltSeed = saltSeed;
        this.neighbours = neighbours;
        this.predictor = predictor;
        this.author = author;
    }

    ExchangeTerms terms() {
        return terms;
    }

    void setTerms(ExchangeTerms tuned) {
        terms = tuned;
    }

    /** The newest turn that the player has committed to. */
    long lastTurn() {
        return lastTurn;
    }

    /** Takes the game's input for an action. In the clear, it is revealed with that. */
    CommittedAction commit(long turn, int index, boolean inTheClear, long nowUs) {

        SessionHandle.NextInput<I> next = predictor.takeInput();
        previousTurn = turn == lastTurn ? previousTurn : lastTurn;
        lastTurn = turn;
        listener.updateSent(self, turn);
        ByteString input = ByteString.copyFrom(hooks.input(turn, rules.inputs().encode(next.input())));
        TurnMessage place =
                TurnMessage.newBuilder().setTurn(turn).setIndex(index).build();
        TurnMessage plain = place.toBuilder()
                .setReveal(Reveal.newBuilder()
                        .setInput(input)
                        .setPrevious(previousTurn)
                        .setActions(index + 1))
                .build();
        predictor.predict(plain, nowUs);
        ByteString salt = ByteString.copyFrom(
                Hashes.derive(saltSeed, "ems salt", author.session(), turn, index), 0, TurnMessages.SALT_BYTES);
        List<TurnMessage> halves =
                inTheClear ? List.of(plain, plain) : terms().scheme().hide(author, place, salt, input);
        SignedTurnMessage commitment =
                submit(halves.get(0).toBuilder().setSpacedUpdates(true).build(), ByteString.copyFrom(next.secret()));
        neighbours.all().forEach(peer -> peer.turns().outbox().add(commitment));
        CommittedAction action = new CommittedAction(halves.get(1).toBuilder(), nowUs);
        action.reveal.getRevealBuilder().setPrevious(previousTurn).setActions(1);
        action.revealed = inTheClear;
        return action;
    }

    void reveal(CommittedAction action) {
        reveal(action, peer -> action.committedAtUs);
    }

    /** Reveals to the referee now, and to each peer at its own time. */
    void reveal(CommittedAction action, ToLongFunction<Neighbour<A, I>> timeUs) {
        action.revealed = true;
        SignedTurnMessage turnMessage = submit(action.reveal.build(), ByteString.EMPTY);
        neighbours.all().forEach(peer -> peer.turns().outbox().hold(turnMessage, timeUs.applyAsLong(peer)));
    }

    /** Signs a turn message, and gives it to the referee. */
    private SignedTurnMessage submit(TurnMessage turnMessage, ByteString secretInput) {
        PlayerTurnMessage signed = PlayerTurnMessage.newBuilder()
                .setTurnMessage(TurnMessages.sign(turnMessage, author, signer))
                .setSecretInput(secretInput)
                .build();
        sent.addLast(signed);
        if (sent.size() > KEPT) {
            sent.removeFirst();
        }
        fresh = true;
        referee.request(Request.newBuilder().setTurnMessage(signed));
        return signed.getTurnMessage();
    }

    /** Sends the peers what is due. Returns whether the referee has new turn messages to get. */
    boolean flush(long nowUs) {
        if (!fresh && nowUs < heldUntilUs) {
            return false;
        }
        heldUntilUs = Long.MAX_VALUE;
        for (Neighbour<A, I> peer : neighbours.all()) {
            for (List<SignedTurnMessage> turnMessages : peer.turns().outbox().take(peer.isLossy(nowUs), nowUs)) {
                peer.send(turnMessages, nowUs);
            }
            heldUntilUs = Math.min(heldUntilUs, peer.turns().outbox().dueAtUs());
        }
        boolean submitted = fresh;
        fresh = false;
        return submitted;
    }

    /** When to flush again for the sake of a reveal that a peer gets later. */
    long heldUntilUs() {
        return heldUntilUs;
    }

    /** A new referee gets what has not run. The referees skip what they have. */
    void resume(long ranTurn) {
        sent.stream()
                .filter(turnMessage ->
                        TurnMessages.read(turnMessage.getTurnMessage()).getTurn() > ranTurn)
                .forEach(turnMessage -> referee.request(Request.newBuilder().setTurnMessage(turnMessage)));
    }
}
