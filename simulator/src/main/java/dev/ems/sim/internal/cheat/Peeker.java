package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.Scheme;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Run;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Copies one victim's move of the same turn whenever it can learn that first, and waits for it as long as it dares. */
public final class Peeker extends Cheat {
    private static final long PATIENCE_US = 300_000;
    private static final long POLL_US = 1000;

    private final int victim;
    private final Optional<Scheme> scheme;
    private final Map<Long, byte[]> moves;
    private final Map<Long, Slip> commits = new HashMap<>();
    private final Conduct aboutDelays;
    private final boolean waits;
    private long awaitedTurn;
    private long awaitedSinceUs;

    /**
     * Makes the cheater or, if it does not wait, its accomplice.
     *
     * @param moves the victim's, by turn. Sharing the map forwards reveals with no delay at all
     */
    public Peeker(int victim, Exchange exchange, Map<Long, byte[]> moves, boolean waits, Conduct aboutDelays) {
        this.victim = victim;
        this.scheme = Schemes.of(exchange);
        this.moves = moves;
        this.waits = waits;
        this.aboutDelays = aboutDelays;
    }

    @Override
    public void heard(int peer, Run run) {
        if (peer == victim && scheme.isEmpty()) {
            run.updates().forEach(update -> moves.put(update.round(), update.input()));
        }
    }

    @Override
    public void heard(int peer, Slip slip) {
        Slip commit = commits.get(slip.getTurn());
        if (peer == victim && slip.hasReveal()) {
            moves.put(
                    slip.getTurn(),
                    (commit == null
                                    ? slip.getReveal().getInput()
                                    : scheme.orElseThrow().open(commit, slip.getReveal()))
                            .toByteArray());
        } else if (peer == victim) {
            commits.put(slip.getTurn(), slip);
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
    public Mpp toPeer(int peer, Mpp honest) {
        return requireNonNull(aboutDelays.toPeer(peer, honest));
    }

    @Override
    public Request request(Request honest) {
        return aboutDelays.request(honest);
    }
}
