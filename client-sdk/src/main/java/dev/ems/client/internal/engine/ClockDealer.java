package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.proto.Reveal;
import java.util.ArrayDeque;

/** Commits to each round before it closes, and reveals by the clock. It waits for nobody. */
final class ClockDealer<A extends Record, I extends Record> extends Dealer<A, I> {
    /** For the error in this client's idea of when a round closes. */
    private static final long CLOCK_MARGIN_US = 2_000;
    /** Keeps the votes within a slip. */
    private static final int MAX_VOTES = 63;

    /** Its reveal goes first to the farthest peer, and to the referee. */
    private record Waiting(Hidden action, long closesInUs, long revealUs) {}

    private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();
    /** The round that an action given now belongs to. */
    private long open;

    private int actions;

    ClockDealer(Stage<A, I> stage, Neighbourhood<A, I> neighbourhood, Pilot<A, I> pilot) {
        super(stage, neighbourhood, pilot);
    }

    @Override
    void onRound(long round, long nowUs) {
        actions = round == open ? actions : 0;
        open = round;
        stage.setup.options().listener().beforeRound();
        if (actions == 0 || hasAnotherAction()) {
            commit(nowUs);
        }
        open = round + 1;
        actions = 0;
    }

    @Override
    boolean isAhead(long turn, long nowUs) {
        return turn > stage.localRound(nowUs);
    }

    private boolean hasAnotherAction() {
        return actions < terms().scheme().actionsPerTurn()
                && stage.setup.handle().hasWish();
    }

    private void commit(long nowUs) {
        Hidden action = commit(open, actions++, false, nowUs);
        long closesInUs = -stage.ageUs(open, nowUs);
        long farthestUs = neighbourhood.all().stream()
                .filter(Neighbour::isDirect)
                .mapToLong(Neighbour::delayUs)
                .max()
                .orElse(0);
        waiting.addLast(new Waiting(action, closesInUs, revealUs(action, closesInUs, farthestUs)));
        waiting.stream()
                .filter(other -> other.action.turn() == open)
                .forEach(other -> other.action.reveal.getRevealBuilder().setActions(actions));
    }

    private long revealUs(Hidden action, long closesInUs, long peerUs) {
        return action.committedUs + terms().scheme().revealAfterUs(terms(), closesInUs, peerUs);
    }

    @Override
    long act(long nowUs) {
        if (terms().scheme().actionsPerTurn() > 1
                && hasAnotherAction()
                && stage.pacer.isInStep()
                && open > stage.pacer.dueRound(nowUs, stage.schedule)) {
            commit(nowUs);
        }
        while (!waiting.isEmpty() && waiting.getFirst().action.turn() < open) {
            Hidden action = waiting.getFirst().action;
            long dueUs =
                    Math.max(waiting.getFirst().revealUs, nowUs - stage.ageUs(action.turn(), nowUs) + CLOCK_MARGIN_US);
            if (dueUs > nowUs) {
                return dueUs;
            }
            if (terms().scheme().votes()) {
                vote(action);
            }
            long closesInUs = waiting.removeFirst().closesInUs;
            reveal(action, peer -> revealUs(action, closesInUs, peer.delayUs()));
        }
        return Long.MAX_VALUE;
    }

    /** A relayed move has its mirror's stamp already, and a link that is slower than the scheme allows for proves nothing. */
    private void vote(Hidden action) {
        Reveal.Builder ballot = action.reveal.getRevealBuilder();
        neighbourhood.all().stream()
                .filter(peer -> peer.isDirect() && peer.delayUs() <= terms().measuredUs() + CLOCK_MARGIN_US)
                .limit(MAX_VOTES)
                .forEach(peer -> {
                    if (peer.has(action.turn(), false)) {
                        ballot.addInTime(peer.id);
                    } else {
                        ballot.addMissed(peer.id);
                    }
                });
    }
}
