package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.LateCommits;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.TurnGroup;
import dev.ems.protocol.internal.proto.TurnWord;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.Predicate;

/**
 * Reveals a turn once its whole group has committed, and commits to another once few enough are under way.
 *
 * <p>Where every member is a direct peer, their slips are all that it needs, and the referee stays silent. Otherwise,
 * and whenever a slip is overdue, it follows the referee's word. So nothing that peers do or lose can block it for good.
 */
final class GroupDealer<A extends Record, I extends Record> extends Dealer<A, I> {
    private static final long RENEW_US = 1_000_000;
    private static final int LATE_WINDOW = 50;
    private static final int LATE_PERCENT = 80;

    private record Turn(Hidden move, List<Integer> others) {}

    private final ArrayDeque<Turn> underWay = new ArrayDeque<>();
    private TurnGroup group = TurnGroup.getDefaultInstance();
    private long closed;
    private long ran;
    private long nextUs = Long.MIN_VALUE;
    private long progressUs;
    private long renewUs = Long.MIN_VALUE;

    GroupDealer(Stage<A, I> stage, Neighbourhood<A, I> neighbourhood, Pilot<A, I> pilot) {
        super(stage, neighbourhood, pilot);
    }

    @Override
    void onGroup(TurnGroup told) {
        group = told.getEra() > group.getEra() ? told : group;
    }

    @Override
    void onWord(TurnWord word) {
        ran = Math.max(ran, word.getRan());
        closed = Math.max(Math.max(closed, ran), word.getClosed());
    }

    @Override
    void resume(long ranTurn) {
        super.resume(ranTurn);
        renewUs = Long.MIN_VALUE;
    }

    @Override
    long act(long nowUs) {
        long deadlineUs;
        do {
            advance(nowUs);
            deadlineUs = commitIfDue(nowUs);
        } while (deadlineUs <= nowUs);
        boolean alone = underWay.stream()
                .allMatch(turn -> Slips.eraOf(turn.move.turn()) == group.getEra() && all(turn, Neighbour::isDirect));
        stage.guided = !underWay.isEmpty() && !all(underWay.getLast(), Neighbour::isDirect);
        if (!underWay.isEmpty()
                && nowUs >= renewUs
                && (!alone || nowUs - progressUs > 2L * (terms().measuredUs() + terms().roundUs()))) {
            renewUs = nowUs + RENEW_US;
            stage.request(Request.newBuilder().setFollow(true));
        }
        return deadlineUs;
    }

    /** Only the player's own group waits for it. A move in the clear needs no more than its last one. */
    @Override
    boolean isAhead(long turn, long nowUs) {
        return Slips.eraOf(turn) == group.getEra()
                && turn > Math.max(Slips.firstTurnOf(group.getEra()), Math.max(lastTurn, ran) + 1);
    }

    private void advance(long nowUs) {
        for (Turn turn : underWay) {
            long number = turn.move.turn();
            if (!turn.move.revealed) {
                if (number > closed && !all(turn, peer -> peer.has(number, false))) {
                    break;
                }
                reveal(turn.move);
                progressUs = nowUs;
            }
        }
        while (!underWay.isEmpty() && isOver(underWay.getFirst())) {
            underWay.removeFirst();
            progressUs = nowUs;
        }
    }

    private boolean isOver(Turn turn) {
        return turn.move.revealed && (turn.move.turn() <= ran || all(turn, peer -> peer.has(turn.move.turn(), true)));
    }

    private boolean all(Turn turn, Predicate<Neighbour<A, I>> holds) {
        return turn.others.stream().map(neighbourhood::get).allMatch(peer -> peer != null && holds.test(peer));
    }

    /** Returns when to try again, which is now if it has committed. */
    private long commitIfDue(long nowUs) {
        long number = Math.max(Slips.firstTurnOf(group.getEra()), Math.max(lastTurn, ran) + 1);
        // Turns made while the referee cannot hear would only pile up.
        if (Slips.eraOf(number) != group.getEra()
                || group.getEra() == 0
                || underWay.size() >= terms().depth()
                || stage.referee == null
                || stage.referee.isOverdue(nowUs)
                || stage.setup.conduct().holdsBack(number)) {
            return Long.MAX_VALUE;
        }
        // Whoever lags behind its group sees more of the others' moves, so an honest player catches up at once.
        List<Integer> others =
                group.getMembersList().stream().filter(id -> id != stage.self).toList();
        boolean behind =
                others.stream().map(neighbourhood::get).anyMatch(peer -> peer != null && peer.has(number, false));
        long dueUs = nextUs - (behind ? (terms().depth() - 1L) * terms().roundUs() : 0);
        if (nextUs != Long.MIN_VALUE && nowUs < dueUs) {
            return dueUs;
        }

        nextUs = Math.max(nextUs, nowUs - terms().roundUs() / 4) + paceUs(nowUs);
        progressUs = underWay.isEmpty() ? nowUs : progressUs;
        stage.setup.options().listener().beforeRound();
        underWay.addLast(
                new Turn(commit(number, 0, others.isEmpty() || !terms().scheme().commits(), nowUs), others));
        return nowUs;
    }

    /**
     * A little longer than a round, so that no clock's drift outruns the referees, who run one turn a round. Where they have slowed their rounds it is longer still, so that they work off the turns that piled up before.
     */
    private long paceUs(long nowUs) {
        long roundUs = stage.roundUs(nowUs);
        return roundUs > terms().roundUs() ? roundUs * 5 / 4 : roundUs * 501 / 500;
    }

    /** An honest peer answers a commitment with its own within a round trip. In a larger group it may wait for its referee. */
    @Override
    void onPeerCommit(Neighbour<A, I> peer, long number, long nowUs) {
        long allowedUs = 2 * peer.delayUs()
                + 2L * terms().roundUs()
                + (group.getMembersCount() > 2 ? 4L * terms().measuredUs() + 2L * terms().roundUs() : 0);
        if (!peer.isDirect() || !group.getMembersList().contains(peer.id)) {
            return;
        }
        peer.lateCommits += underWay.stream()
                        .anyMatch(turn -> turn.move.turn() == number && nowUs - turn.move.committedUs > allowedUs)
                ? 1
                : 0;
        if (++peer.commits == LATE_WINDOW) {
            if (peer.lateCommits * 100 >= LATE_PERCENT * LATE_WINDOW) {
                stage.request(Request.newBuilder()
                        .setLateCommits(LateCommits.newBuilder()
                                .setPlayer(peer.id)
                                .setLate(peer.lateCommits)
                                .setTurns(LATE_WINDOW)));
            }
            peer.commits = 0;
            peer.lateCommits = 0;
        }
    }
}
