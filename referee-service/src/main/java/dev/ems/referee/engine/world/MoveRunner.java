package dev.ems.referee.engine.world;

import dev.ems.game.Step;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Moves avatars in one round. An input that the game refuses or fails on gives way to the idle one. */
final class MoveRunner<A extends Record, I extends Record> {
    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final WorldState<A, I> state;
    private final RoundOutcome outcome;
    private final Step step;

    MoveRunner(GameRules<A, I> rules, WorldState<A, I> state, RoundOutcome outcome) {
        this.rules = rules;
        this.calls = new GameCalls<>(rules, state.isChecked(), outcome::fault);
        this.state = state;
        this.outcome = outcome;
        // A turn has no round of its own, so it takes the newest length, as it does on the clients.
        this.step = state.schedule.step(
                state.terms().isPresent() ? state.schedule.latest().getFirstRound() : state.round);
    }

    /** In an open world: the player's update or, without one, the dead-reckoned input. */
    void move(PlayerState<A, I> player) {
        StampedMove move = player.move;
        I input;
        if (move == null) {
            outcome.deadReckoned++;
            input = calls.deadReckon(player.input, (int) (state.round - player.lastMoveRound));
        } else {
            input = rules.parseInput(move.input());
        }
        GameCalls.Placed<A> moved = input == null ? null : calls.tryMove(player.avatar, input, step);
        if (move == null || move.needsCorrection() || moved == null) {
            player.conflictRound = state.round;
        }
        player.avatarBeforeMove = player.avatar;
        if (input == null || moved == null) {
            outcome.refusedInputs += move == null ? 0 : 1;
            player.input = rules.spec().idle();
            place(player, calls.tryIdle(player.avatar, step));
        } else {
            player.input = input;
            place(player, moved);
        }
    }

    /** For a player whose update a state ahead of the bucket lacks, so that resolve does not see its last shot twice. */
    void standStill(PlayerState<A, I> player) {
        player.input = calls.deadReckon(player.input, 1);
    }

    /** In a world with turns: one turn's actions. */
    void turn(PlayerState<A, I> player, List<I> actions, byte[] secretInput) {
        int faults = outcome.faults;
        if (calls.isAlive(player.avatar)) {
            List<I> allowed = actions.stream()
                    .filter(action -> calls.tryMove(player.avatar, action, step) != null)
                    .toList();
            outcome.refusedInputs += actions.size() - allowed.size();
            player.input = allowed.stream().reduce(calls::merge).orElse(player.input);
            player.move = new StampedMove(player.id, false, StampedMove.NO_SECRET, secretInput);
        }
        player.avatarBeforeMove = player.avatar;
        place(player, calls.place("move", calls.advance(player.avatar, actions, step)));
        if (outcome.faults > faults) {
            // A client of 0.1.0 does not fall back as the referees have.
            player.conflictRound = state.round;
        }
    }

    private void place(PlayerState<A, I> player, GameCalls.@Nullable Placed<A> moved) {
        if (moved == null) {
            return;
        }
        long growthBytes = StateSize.growth(player, moved.storedBytes(), player.secretBytes);
        try {
            StateSize.requireRoom(state, growthBytes);
            state.playerBytes += growthBytes;
            player.place(moved);
        } catch (IllegalArgumentException full) {
            outcome.fault(GameFailure.badValue("move", String.valueOf(full.getMessage())));
            player.input = rules.spec().idle();
            player.conflictRound = state.round;
        }
    }
}
