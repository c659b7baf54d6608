package dev.ems.client.internal.engine.turns;

import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.RefereeLink;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.turns.CommitRevealSender.CommittedAction;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.LateCommits;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.TurnGroup;
import dev.ems.protocol.internal.proto.TurnProgress;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.Predicate;

/**
 * Reveals a turn once its whole group has committed, and commits to another once few enough are under way.
 *
 * <p>Where every member is a direct peer, their turn messages are all that it needs, and the referee stays silent. Otherwise,
 * and whenever a turn message is overdue, it follows the referee's word. So nothing that peers do or lose can block it for good.
 */
final class GroupTurnPacer<A extends Record, I extends Record> implements TurnPacer<A, I> {
    private static final long RENEW_US = 1_000_000;
    private static final int LATE_WINDOW = 50;
    private static final int LATE_PERCENT = 80;

    private record Turn(CommittedAction move, List<Integer> others) {}

    private final CommitRevealSender<A, I> sender;
    private final Neighbours<A, I> neighbours;
    private final SessionListener listener;
    private final CheatHooks hooks;
    private final SessionClock clock;
    private final RefereeChannel referee;
    private final int self;
    private final ArrayDeque<Turn> underWay = new ArrayDeque<>();
    private TurnGroup group = TurnGroup.getDefaultInstance();
    private boolean followsReferee;
    private long closed;
    private long ran;
    private long nextAtUs = Long.MIN_VALUE;
    private long progressAtUs;
    private long renewAtUs = Long.MIN_VALUE;

    GroupTurnPacer(
            CommitRevealSender<A, I> sender,
            Neighbours<A, I> neighbours,
            SessionListener listener,
            CheatHooks hooks,
            SessionClock clock,
            RefereeChannel referee,
            int self) {
        this.sender = sender;
        this.neighbours = neighbours;
        this.listener = listener;
        this.hooks = hooks;
        this.clock = clock;
        this.referee = referee;
        this.self = self;
    }

    @Override
    public void onGroup(TurnGroup told) {
        group = told.getEra() > group.getEra() ? told : group;
    }

    @Override
    public void onProgress(TurnProgress progress) {
        ran = Math.max(ran, progress.getRan());
        closed = Math.max(Math.max(closed, ran), progress.getClosed());
    }

    @Override
    public void onResume() {
        renewAtUs = Long.MIN_VALUE;
    }

    @Override
    public boolean followsReferee() {
        return followsReferee;
    }

    @Override
    public long act(long nowUs) {
        long deadlineUs;
        do {
            advance(nowUs);
            deadlineUs = commitIfDue(nowUs);
        } while (deadlineUs <= nowUs);
        boolean alone = underWay.stream()
                .allMatch(turn ->
                        TurnMessages.eraOf(turn.move.turn()) == group.getEra() && all(turn, Neighbour::isDirect));
        followsReferee = !underWay.isEmpty() && !all(underWay.getLast(), Neighbour::isDirect);
        if (!underWay.isEmpty()
                && nowUs >= renewAtUs
                && (!alone
                        || nowUs - progressAtUs
                                > 2L
                                        * (sender.terms().measuredUs()
                                                + sender.terms().roundUs()))) {
            renewAtUs = nowUs + RENEW_US;
            referee.request(Request.newBuilder().setFollow(true));
        }
        return deadlineUs;
    }

    /** Only the player's own group waits for it. A move in the clear needs no more than its last one. */
    @Override
    public boolean isAhead(long turn, long nowUs) {
        return TurnMessages.eraOf(turn) == group.getEra()
                && turn > Math.max(TurnMessages.firstTurnOf(group.getEra()), Math.max(sender.lastTurn(), ran) + 1);
    }

    private void advance(long nowUs) {
        for (Turn turn : underWay) {
            long number = turn.move.turn();
            if (!turn.move.revealed) {
                if (number > closed && !all(turn, peer -> peer.turns().has(number, false))) {
                    break;
                }
                sender.reveal(turn.move);
                progressAtUs = nowUs;
            }
        }
        while (!underWay.isEmpty() && isOver(underWay.getFirst())) {
            underWay.removeFirst();
            progressAtUs = nowUs;
        }
    }

    private boolean isOver(Turn turn) {
        return turn.move.revealed
                && (turn.move.turn() <= ran || all(turn, peer -> peer.turns().has(turn.move.turn(), true)));
    }

    private boolean all(Turn turn, Predicate<Neighbour<A, I>> holds) {
        return turn.others.stream().map(neighbours::get).allMatch(peer -> peer != null && holds.test(peer));
    }

    /** Returns when to try again, which is now if it has committed. */
    private long commitIfDue(long nowUs) {
        long number = Math.max(TurnMessages.firstTurnOf(group.getEra()), Math.max(sender.lastTurn(), ran) + 1);
        RefereeLink link = referee.link();
        // Turns made while the referee cannot hear would only pile up.
        if (TurnMessages.eraOf(number) != group.getEra()
                || group.getEra() == 0
                || underWay.size() >= sender.terms().depth()
                || link == null
                || link.isOverdue(nowUs)
                || hooks.holdsBack(number)) {
            return Long.MAX_VALUE;
        }
        // Whoever lags behind its group sees more of the others' moves, so an honest player catches up at once.
        List<Integer> others =
                group.getMembersList().stream().filter(id -> id != self).toList();
        boolean behind = others.stream()
                .map(neighbours::get)
                .anyMatch(peer -> peer != null && peer.turns().has(number, false));
        long dueAtUs = nextAtUs
                - (behind ? (sender.terms().depth() - 1L) * sender.terms().roundUs() : 0);
        if (nextAtUs != Long.MIN_VALUE && nowUs < dueAtUs) {
            return dueAtUs;
        }

        nextAtUs = Math.max(nextAtUs, nowUs - sender.terms().roundUs() / 4) + paceUs(nowUs);
        progressAtUs = underWay.isEmpty() ? nowUs : progressAtUs;
        listener.beforeRound();
        underWay.addLast(new Turn(
                sender.commit(
                        number, 0, others.isEmpty() || !sender.terms().scheme().commits(), nowUs),
                others));
        return nowUs;
    }

    /**
     * A little longer than a round, so that no clock's drift outruns the referees, who run one turn a round. Where they have slowed their rounds it is longer still, so that they work off the turns that piled up before.
     */
    private long paceUs(long nowUs) {
        long roundUs = clock.roundUs(nowUs);
        return roundUs > sender.terms().roundUs() ? roundUs * 5 / 4 : roundUs * 501 / 500;
    }

    /** An honest peer answers a commitment with its own within a round trip. In a larger group it may wait for its referee. */
    @Override
    public void onPeerCommit(Neighbour<A, I> peer, long number, long nowUs) {
        long allowedUs = 2 * peer.delayUs()
                + 2L * sender.terms().roundUs()
                + (group.getMembersCount() > 2
                        ? 4L * sender.terms().measuredUs() + 2L * sender.terms().roundUs()
                        : 0);
        if (!peer.isDirect() || !group.getMembersList().contains(peer.id)) {
            return;
        }
        boolean late = underWay.stream()
                .anyMatch(turn -> turn.move.turn() == number && nowUs - turn.move.committedAtUs > allowedUs);
        peer.turns().countCommit(late, LATE_WINDOW).ifPresent(lateOnes -> {
            if (lateOnes * 100 >= LATE_PERCENT * LATE_WINDOW) {
                referee.request(Request.newBuilder()
                        .setLateCommits(LateCommits.newBuilder()
                                .setPlayer(peer.id)
                                .setLate(lateOnes)
                                .setTurns(LATE_WINDOW)));
            }
        });
    }
}
