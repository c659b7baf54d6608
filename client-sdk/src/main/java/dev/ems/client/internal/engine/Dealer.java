package dev.ems.client.internal.engine;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.TurnGroup;
import dev.ems.protocol.internal.proto.TurnWord;
import dev.ems.protocol.internal.update.Author;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.ToLongFunction;

/** The player's own moves in a world with turns: hides each, signs both halves once, and sends them. */
abstract class Dealer<A extends Record, I extends Record> {
    /** Sent again to a new referee, which may lack them. */
    private static final int KEPT = 256;

    /** An action that is committed. */
    static final class Hidden {
        final Slip.Builder reveal;
        final long committedUs;
        boolean revealed;

        Hidden(Slip.Builder reveal, long committedUs) {
            this.reveal = reveal;
            this.committedUs = committedUs;
        }

        long turn() {
            return reveal.getTurn();
        }
    }

    final Stage<A, I> stage;
    final Neighbourhood<A, I> neighbourhood;
    final Pilot<A, I> pilot;
    /** The newest turn that the player has committed to. */
    long lastTurn;

    private final Author author;
    private final ArrayDeque<PlayerSlip> sent = new ArrayDeque<>();

    private long previousTurn;
    private boolean fresh;
    private long heldUntilUs = Long.MAX_VALUE;

    Dealer(Stage<A, I> stage, Neighbourhood<A, I> neighbourhood, Pilot<A, I> pilot) {
        this.stage = stage;
        this.neighbourhood = neighbourhood;
        this.pilot = pilot;
        this.author = Author.of(stage.ticket);
    }

    /** Commits and reveals what is due, and returns when more may be. */
    abstract long act(long nowUs);

    /** Whether a turn is one that no honest peer can have revealed yet, going by where this player is. */
    abstract boolean isAhead(long turn, long nowUs);

    /** The time to send a round's update has come. */
    void onRound(long round, long nowUs) {}

    void onGroup(TurnGroup group) {}

    void onWord(TurnWord word) {}

    void onPeerCommit(Neighbour<A, I> peer, long turn, long nowUs) {}

    final Terms terms() {
        return requireNonNull(stage.terms);
    }

    /** Takes the game's input for an action. In the clear, it is revealed with that. */
    final Hidden commit(long turn, int index, boolean inTheClear, long nowUs) {
        Setup<A, I> setup = stage.setup;
        Handle.Wish<I> wish = pilot.takeInput();
        previousTurn = turn == lastTurn ? previousTurn : lastTurn;
        lastTurn = turn;
        setup.options().listener().updateSent(stage.self, turn);
        ByteString input = ByteString.copyFrom(
                setup.conduct().input(turn, setup.rules().inputs().encode(wish.input())));
        Slip place = Slip.newBuilder().setTurn(turn).setIndex(index).build();
        Slip plain = place.toBuilder()
                .setReveal(Reveal.newBuilder()
                        .setInput(input)
                        .setPrevious(previousTurn)
                        .setActions(index + 1))
                .build();
        pilot.predict(plain, nowUs);
        ByteString salt = ByteString.copyFrom(
                Hashes.derive(setup.saltSeed(), "ems salt", author.session(), turn, index), 0, Slips.SALT_BYTES);
        List<Slip> halves =
                inTheClear ? List.of(plain, plain) : terms().scheme().hide(author, place, salt, input);
        SignedSlip commitment = submit(halves.get(0), ByteString.copyFrom(wish.secret()));
        neighbourhood.all().forEach(peer -> peer.outbox().add(commitment));
        Hidden hidden = new Hidden(halves.get(1).toBuilder(), nowUs);
        hidden.reveal.getRevealBuilder().setPrevious(previousTurn).setActions(1);
        hidden.revealed = inTheClear;
        return hidden;
    }

    final void reveal(Hidden hidden) {
        reveal(hidden, peer -> hidden.committedUs);
    }

    /** Reveals to the referee now, and to each peer at its own time. */
    final void reveal(Hidden hidden, ToLongFunction<Neighbour<A, I>> timeUs) {
        hidden.revealed = true;
        SignedSlip slip = submit(hidden.reveal.build(), ByteString.EMPTY);
        neighbourhood.all().forEach(peer -> peer.outbox().hold(slip, timeUs.applyAsLong(peer)));
    }

    /** Signs a slip, and gives it to the referee. */
    private SignedSlip submit(Slip slip, ByteString secretInput) {
        PlayerSlip signed = PlayerSlip.newBuilder()
                .setSlip(Slips.sign(slip, author, stage.setup.signer()))
                .setSecretInput(secretInput)
                .build();
        sent.addLast(signed);
        if (sent.size() > KEPT) {
            sent.removeFirst();
        }
        fresh = true;
        stage.request(Request.newBuilder().setSlip(signed));
        return signed.getSlip();
    }

    /** Sends the peers what is due. Returns whether the referee has new slips to get. */
    final boolean flush(long nowUs) {
        if (!fresh && nowUs < heldUntilUs) {
            return false;
        }
        heldUntilUs = Long.MAX_VALUE;
        for (Neighbour<A, I> peer : neighbourhood.all()) {
            for (List<SignedSlip> slips : peer.outbox().take(nowUs)) {
                if (peer.link != null) {
                    peer.link.send(slips, nowUs);
                }
            }
            heldUntilUs = Math.min(heldUntilUs, peer.outbox().dueUs());
        }
        boolean submitted = fresh;
        fresh = false;
        return submitted;
    }

    /** When to flush again for the sake of a reveal that a peer gets later. */
    final long heldUntilUs() {
        return heldUntilUs;
    }

    /** A new referee gets what has not run. The referees skip what they have. */
    void resume(long ranTurn) {
        sent.stream()
                .filter(slip -> Slips.read(slip.getSlip()).getTurn() > ranTurn)
                .forEach(slip -> stage.request(Request.newBuilder().setSlip(slip)));
    }
}
