package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Cause;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Runs a game's {@code resolve}. If that fails because of some players, it runs without what they brought. */
final class ResolveRunner<A extends Record, I extends Record> {
    /** Past this, a culprit is removed. Otherwise one player could have every round run twenty times. */
    private static final int MAX_RERUN_DEBT = 400;

    private final GameRules<A, I> rules;
    private final WorldState<A, I> state;
    private final RoundOutcome outcome;
    private final RandomGenerator random;
    private String detail = "the referee's log has the rest";

    ResolveRunner(GameRules<A, I> rules, WorldState<A, I> state, RoundOutcome outcome, RandomGenerator random) {
        this.rules = rules;
        this.state = state;
        this.outcome = outcome;
        this.random = random;
    }

    /** Throws a {@link GameFailure} that cannot be pinned on players. */
    void resolve() {
        if (!(random instanceof RoundRandom rewindable)) {
            // The first revision of the rules runs no round twice.
            run(Set.of()).commit(outcome);
            return;
        }
        long mark = rewindable.mark();
        try {
            run(Set.of()).commit(outcome);
        } catch (GameFailure fault) {
            detail = fault.isNotPredictable() ? String.valueOf(fault.getMessage()) : detail;
            boolean indebted = state.rerunDebt > MAX_RERUN_DEBT;
            Set<FaultSuspect> culprits = CulpritSearch.find(shares(), withheld -> {
                        rewindable.rewind(mark);
                        return passesWithout(withheld);
                    })
                    .orElseThrow(() -> fault);
            rewindable.rewind(mark);
            run(culprits).commit(outcome);
            outcome.fault(fault);
            state.players.values().forEach(player -> charge(player, culprits));
            if (indebted) {
                state.players.values().stream()
                        .filter(player -> player.removal == null
                                && culprits.stream().anyMatch(culprit -> culprit.player() == player.id))
                        .forEach(player ->
                                dismiss(player, "the game's resolve keeps failing on what this player sends"));
            }
        }
    }

    /** For a state ahead of the bucket, which is only a guess. If the game fails, the bucket will find out why. */
    void resolveEarly() {
        try {
            run(Set.of()).commit(outcome);
        } catch (GameFailure fault) {
            outcome.fault(fault);
        }
    }

    private TransactionalWorld<A, I> run(Set<FaultSuspect> withheld) {
        return new TransactionalWorld<>(rules, state, random, withheld, outcome.emissions.size()).run();
    }

    private boolean passesWithout(Set<FaultSuspect> withheld) {
        outcome.reruns++;
        state.rerunDebt = Math.min(2 * MAX_RERUN_DEBT, state.rerunDebt + 1);
        try {
            run(withheld);
            return true;
        } catch (GameFailure again) {
            return false;
        }
    }

    private List<CulpritSearch.Share> shares() {
        return state.players.values().stream()
                .filter(player -> player.removal == null)
                .map(this::shareOf)
                .toList();
    }

    private CulpritSearch.Share shareOf(PlayerState<A, I> player) {
        List<FaultSuspect> inputs = new ArrayList<>();
        if (player.avatarBeforeMove != null) {
            inputs.add(new FaultSuspect(player.id, FaultSuspect.Kind.INPUT, 0));
        }
        if (player.move != null && player.move.secretInput().length > 0) {
            inputs.add(new FaultSuspect(player.id, FaultSuspect.Kind.SECRET_INPUT, 0));
        }
        return new CulpritSearch.Share(
                new FaultSuspect(player.id, FaultSuspect.Kind.PRESENCE, 0),
                player.joinedRound == state.round,
                IntStream.range(0, player.commands.size())
                        .mapToObj(index -> new FaultSuspect(player.id, FaultSuspect.Kind.COMMAND, index))
                        .toList(),
                player.hearsOfFailedCommands,
                inputs);
    }

    private void charge(PlayerState<A, I> player, Set<FaultSuspect> culprits) {
        if (culprits.contains(new FaultSuspect(player.id, FaultSuspect.Kind.PRESENCE, 0))) {
            if (player.avatarBeforeMove != null) {
                player.place(rules.calls().place("move", player.avatarBeforeMove));
            }
            remove(player, "the game's resolve fails while this player is in the world");
            return;
        }
        if (culprits.contains(new FaultSuspect(player.id, FaultSuspect.Kind.INPUT, 0))) {
            player.input = rules.spec().idle();
            outcome.refusedInputs++;
        }
        if (culprits.contains(new FaultSuspect(player.id, FaultSuspect.Kind.SECRET_INPUT, 0))) {
            outcome.refusedInputs++;
        }
        List<PlayerState.Command> applied = new ArrayList<>();
        for (int i = 0; i < player.commands.size(); i++) {
            PlayerState.Command command = player.commands.get(i);
            if (!culprits.contains(new FaultSuspect(player.id, FaultSuspect.Kind.COMMAND, i))) {
                applied.add(command);
            } else if (player.hearsOfFailedCommands) {
                player.failCommand(command.number());
                outcome.failedCommands++;
            } else {
                // The only way to tell a client of 0.1.0 that its command was not applied.
                remove(player, "the game's resolve has failed on a command of this player");
                return;
            }
        }
        player.commands = applied;
    }

    /** Removes a player none of whose commands of this round has been applied. */
    private void remove(PlayerState<A, I> player, String why) {
        if (!player.commands.isEmpty()) {
            outcome.failedCommands += player.commands.size();
            player.lastCommand = player.commands.get(0).number() - 1;
            player.commands = List.of();
        }
        dismiss(player, why);
    }

    /** The reason is part of the state, so it holds nothing of the exception, whose text differs between JVMs. */
    private void dismiss(PlayerState<A, I> player, String why) {
        player.removal = RefusedException.refusal(Cause.GAME_FAILED, why + "; " + detail);
        outcome.removedPlayers++;
    }
}
