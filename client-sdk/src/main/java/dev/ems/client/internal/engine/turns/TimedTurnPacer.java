package dev.ems.client.internal.engine.turns;

import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.turns.CommitRevealSender.CommittedAction;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.proto.Reveal;
import java.util.ArrayDeque;

/** Commits to each round before it closes, and reveals by the clock. It waits for nobody. */
final class TimedTurnPacer<A extends Record, I extends Record> implements TurnPacer<A, I> {
    /** For the error in this client's idea of when a round closes. */
    private static final long CLOCK_MARGIN_US = 2_000;
    /** Keeps the votes within a turn message. */
    private static final int MAX_VOTES = 63;

    /** Its reveal goes first to the farthest peer, and to the referee. */
    private record Waiting(CommittedAction action, long closesInUs, long revealAtUs) {}

    private final CommitRevealSender<A, I> sender;
    private final Neighbours<A, I> neighbours;
    private final SessionHandle<A, I> handle;
    private final SessionListener listener;
    private final SessionClock clock;
    private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();
    /** The round that an action given now belongs to. */
    private long open;

    private int actions;

    TimedTurnPacer(
            CommitRevealSender<A, I> sender,
            Neighbours<A, I> neighbours,
            SessionHandle<A, I> handle,
            SessionListener listener,
            SessionClock clock) {
        this.sender = sender;
        this.neighbours = neighbours;
        this.handle = handle;
        this.listener = listener;
        this.clock = clock;
    }

    @Override
    public void onRound(long round, long nowUs) {
        actions = round == open ? actions : 0;
        open = round;
        listener.beforeRound();
        if (actions == 0 || hasAnotherAction()) {
            commit(nowUs);
        }
        open = round + 1;
        actions = 0;
    }

    @Override
    public boolean isAhead(long turn, long nowUs) {
        return turn > clock.localRound(nowUs);
    }

    private boolean hasAnotherAction() {
        return actions < sender.terms().scheme().actionsPerTurn() && handle.hasInput();
    }

    private void commit(long nowUs) {
        CommittedAction action = sender.commit(open, actions++, false, nowUs);
        long closesInUs = -clock.ageUs(open, nowUs);
        long farthestUs = neighbours.all().stream()
                .filter(Neighbour::isDirect)
                .mapToLong(Neighbour::delayUs)
                .max()
                .orElse(0);
        waiting.addLast(new Waiting(action, closesInUs, revealAtUs(action, closesInUs, farthestUs)));
        waiting.stream()
                .filter(other -> other.action.turn() == open)
                .forEach(other -> other.action.reveal.getRevealBuilder().setActions(actions));
    }

    private long revealAtUs(CommittedAction action, long closesInUs, long peerUs) {
        return action.committedAtUs + sender.terms().scheme().revealAfterUs(sender.terms(), closesInUs, peerUs);
    }

    @Override
    public long act(long nowUs) {
        if (sender.terms().scheme().actionsPerTurn() > 1
                && hasAnotherAction()
                && clock.pacer().isInStep()
                && open > clock.pacer().dueRound(nowUs, clock.schedule())) {
            commit(nowUs);
        }
        while (!waiting.isEmpty() && waiting.getFirst().action.turn() < open) {
            CommittedAction action = waiting.getFirst().action;
            long dueAtUs = Math.max(
                    waiting.getFirst().revealAtUs, nowUs - clock.ageUs(action.turn(), nowUs) + CLOCK_MARGIN_US);
            if (dueAtUs > nowUs) {
                return dueAtUs;
            }
            if (sender.terms().scheme().votes()) {
                vote(action);
            }
            long closesInUs = waiting.removeFirst().closesInUs;
            sender.reveal(action, peer -> revealAtUs(action, closesInUs, peer.delayUs()));
        }
        return Long.MAX_VALUE;
    }

    /** A relayed move has its mirror's stamp already, and a link that is slower than the scheme allows for proves nothing. */
    private void vote(CommittedAction action) {
        Reveal.Builder ballot = action.reveal.getRevealBuilder();
        neighbours.all().stream()
                .filter(peer ->
                        peer.isDirect() && peer.delayUs() <= sender.terms().measuredUs() + CLOCK_MARGIN_US)
                .limit(MAX_VOTES)
                .forEach(peer -> {
                    if (peer.turns().has(action.turn(), false)) {
                        ballot.addInTime(peer.id);
                    } else {
                        ballot.addMissed(peer.id);
                    }
                });
    }
}
