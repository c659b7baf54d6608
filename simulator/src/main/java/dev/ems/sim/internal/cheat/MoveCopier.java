package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.ExchangeScheme;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Copies one victim's move of the same turn whenever it can learn that first, and waits for it as long as it dares. */
public final class MoveCopier extends Cheat {
    private static final long PATIENCE_US = 300_000;
    private static final long POLL_US = 1000;

    private final int victim;
    private final Optional<ExchangeScheme> scheme;
    private final Map<Long, byte[]> moves;
    private final Map<Long, TurnMessage> commits = new HashMap<>();
    private final CheatHooks aboutDelays;
    private final boolean waits;
    private long awaitedTurn;
    private long awaitedSinceUs;

    /**
     * Makes the cheater or, if it does not wait, its accomplice.
     *
     * @param moves the victim's, by turn. Sharing the map forwards reveals with no delay at all
     */
    public MoveCopier(int victim, Exchange exchange, Map<Long, byte[]> moves, boolean waits, CheatHooks aboutDelays) {
        this.victim = victim;
        this.scheme = ExchangeSchemes.of(exchange);
        this.moves = moves;
        this.waits = waits;
        this.aboutDelays = aboutDelays;
    }

    @Override
    public void heard(int peer, SignedUpdates run) {
        if (peer == victim && scheme.isEmpty()) {
            run.updates().forEach(update -> moves.put(update.round(), update.input()));
        }
    }

    @Override
    public void heard(int peer, TurnMessage turnMessage) {
        TurnMessage commit = commits.get(turnMessage.getTurn());
        if (peer == victim && turnMessage.hasReveal()) {
            moves.put(
                    turnMessage.getTurn(),
                    (commit == null
                                    ? turnMessage.getReveal().getInput()
                                    : scheme.orElseThrow().open(commit, turnMessage.getReveal()))
                            .toByteArray());
        } else if (peer == victim) {
            commits.put(turnMessage.getTurn(), turnMessage);
        }
    }

    @Override
    long act() {
        return waits ? nowUs() + POLL_US : Long.MAX_VALUE;
    }

    @Override
    public long delayUs(long round) {
        return waits && !moves.containsKey(round) ? Limits.SEND_MARGIN_US - 2 * POLL_US : 0;
    }

    @Override
    public boolean holdsBack(long turn) {
        awaitedSinceUs = turn == awaitedTurn ? awaitedSinceUs : nowUs();
        awaitedTurn = turn;
        return waits && !moves.containsKey(turn) && nowUs() - awaitedSinceUs < PATIENCE_US;
    }

    @Override
    protected byte[] choose(long round, byte[] honest) {
        cheated();
        return moves.getOrDefault(round, honest);
    }

    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        return requireNonNull(aboutDelays.toPeer(peer, honest));
    }

    @Override
    public Request request(Request honest) {
        return aboutDelays.request(honest);
    }
}
