package dev.ems.sim.internal.check;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.turns.TurnScheduler;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.StampedMove;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Every move in a bucket is one that its player signed, and is stamped after all the rounds that had run by then, so
 * that nobody can answer what has happened. And an avatar without a conflict is just what {@code move} gives.
 */
final class AuthorityCheck extends InvariantCheck {
    private record Signed(Update update, long newestRun) {}

    /** Far more than can be on their way at once. */
    private static final int UPDATES_KEPT = 2 * Limits.HISTORY_ROUNDS;

    private final Map<Long, ArrayDeque<Signed>> bySession = new HashMap<>();

    AuthorityCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    public void signed(SigningSession author, Update update) {
        ArrayDeque<Signed> updates = bySession.computeIfAbsent(author.session(), unused -> new ArrayDeque<>());
        updates.addFirst(new Signed(update, rounds.newest(author.session())));
        if (updates.size() > UPDATES_KEPT) {
            updates.removeLast();
        }
    }

    @Override
    void written(@Nullable RoundVersion before, RoundVersion after, List<Batch> bucket) {
        for (Batch batch : hasTurns() ? List.<Batch>of() : bucket) {
            StampedMove.forEach(batch, move -> {
                PlayerState<?, ?> was = before == null ? null : before.state().player(move.player());
                if (was != null && was.home() == batch.getMember()) {
                    judge(was, move, after);
                }
            });
        }
    }

    /** With turns, each move that runs is one that its player committed to for that turn, and a group's run together. */
    @Override
    public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
        for (TurnScheduler.PlayedTurn play : outcome.plays()) {
            PlayerState<?, ?> player = state.player(play.player());
            ArrayDeque<Signed> updates =
                    player == null ? null : bySession.get(player.identity().getSession());
            if (updates == null
                    || play.inputs().isEmpty()
                    || updates.getLast().update.round() > play.turn()) {
                continue;
            }
            if (!play.inputs().stream()
                    .allMatch(input -> updates.stream()
                            .anyMatch(signed -> signed.update.round() == play.turn()
                                    && Arrays.equals(signed.update.input(), input.toByteArray())))) {
                fail("turn " + play.turn() + " holds a move that player " + play.player() + " had not committed to");
            }
            if (state.table().getPlayersList().stream()
                    .flatMap(hand -> hand.getPendingList().stream())
                    .anyMatch(turn -> turn.getNumber() == play.turn() && turn.getMovesCount() > 0)) {
                fail("turn " + play.turn() + " has run for player " + play.player() + ", and not for all");
            }
        }
    }

    private void judge(PlayerState<?, ?> was, StampedMove move, RoundVersion after) {
        long stamp = after.round();
        String name = was.identity().getName();
        ArrayDeque<Signed> updates = bySession.getOrDefault(was.identity().getSession(), new ArrayDeque<>(0));
        boolean forgotten =
                updates.size() == UPDATES_KEPT && updates.getLast().update.round() >= stamp - Limits.HISTORY_ROUNDS / 2;
        // A mirror that is cut off still closes rounds, which the others may have run without it.
        boolean cutOff = rounds.newest(was.identity().getSession()) > stamp
                || rounds.versions(was.identity().getSession(), stamp).size() > 1;
        if (!forgotten
                && updates.stream()
                        .noneMatch(signed -> (move.late()
                                        ? signed.update.round() < stamp
                                        : signed.update.round() == stamp || stands(signed.update, stamp, after))
                                && (cutOff || signed.newestRun < stamp)
                                && Arrays.equals(signed.update.input(), move.input()))) {
            fail("round " + stamp + " holds a move that " + name + " had not signed before it ran");
        }
        PlayerState<?, ?> now = after.state().player(move.player());
        if (now != null
                && now.conflictRound() != stamp
                && !now.avatar().equals(moved(cluster.rules(), was, move, after))) {
            fail("in round " + stamp + ", " + name
                    + "'s avatar is not what its input gives, and no conflict is marked");
        }
    }

    /** Whether an earlier update holds its input, and has not run out by this round. */
    private boolean stands(Update update, long stamp, RoundVersion after) {
        RoundSchedule schedule = after.state().schedule();
        return update.round() < stamp
                && cluster.rules().readFrame(update.input()).holds()
                && schedule.closesAtUs(stamp) - schedule.closesAtUs(update.round())
                        <= 2 * Math.max(Limits.HOLD_US, 3L * schedule.lengthUs(stamp));
    }

    private static <A extends Record, I extends Record> A moved(
            GameRules<A, I> rules, PlayerState<?, ?> was, StampedMove move, RoundVersion after) {
        return rules.advance(
                rules.spec().avatar().cast(was.avatar()),
                Objects.requireNonNullElse(
                        rules.parseInput(move.input()), rules.spec().idle()),
                after.state().schedule().step(after.round()));
    }
}
