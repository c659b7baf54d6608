package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.PlayerCommand;
import dev.ems.protocol.internal.proto.Stretch;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** Runs one bucket: one move for each player, then joins and commands, then the game's {@code resolve}, then leaves. */
public final class BucketRunner<A extends Record, I extends Record> {
    /** A new round length is announced this far ahead, so that it reaches every client in time. */
    private static final long RETUNE_NOTICE_US = 2_000_000;

    private static final int EXPIRY_EVERY_ROUNDS = 8;
    /** A longer wait between two moves is not play time. */
    private static final long LONGEST_PAID_GAP_US = 1_000_000;

    private final Rules<A, I> rules;
    private final Snapshots<A, I> snapshots;
    private final byte[] secret;

    public BucketRunner(Rules<A, I> rules, ByteString dice) {
        this.rules = rules;
        this.snapshots = new Snapshots<>(rules);
        this.secret = dice.toByteArray();
    }

    /**
     * Advances the state by one round. A bug of the game's that cannot be pinned on a player comes out as a
     * {@link dev.ems.protocol.internal.GameFailure}, and leaves the state half run.
     */
    public Outcome run(WorldState<A, I> state, Collection<Batch> bucket) {
        return run(state, bucket, player -> true, Resolver::resolve);
    }

    /** Runs a round on the moves and commands of some members. The others' players stand still until theirs come. */
    public void runEarly(WorldState<A, I> state, Collection<Batch> arrived, Set<Long> members) {
        List<Batch> played = arrived.stream()
                .map(batch -> batch.getActionsCount() == 0
                        ? batch
                        : batch.toBuilder()
                                .clearActions()
                                .addAllActions(batch.getActionsList().stream()
                                        .filter(Action::hasCommand)
                                        .toList())
                                .build())
                .toList();
        run(state, played, player -> members.contains(player.home), Resolver::resolveEarly);
    }

    private Outcome run(
            WorldState<A, I> state,
            Collection<Batch> bucket,
            Predicate<Resident<A, I>> hasUpdate,
            Consumer<Resolver<A, I>> resolve) {
        state.round++;
        state.rerunDebt = Math.max(0, state.rerunDebt - 1);
        state.newlyDeparted.clear();
        state.playerBytes = StateSize.ofPlayers(state);
        long seed = Hashes.first64(Hashes.derive(secret, "ems round", state.history, state.round));
        RandomGenerator random =
                state.rulesRevision == RulesRevision.FIRST ? new SplittableRandom(seed) : new RoundRandom(seed);
        List<Batch> batches = new ArrayList<>(bucket);
        batches.removeIf(batch -> batch.getActionsCount() == 0);
        batches.sort(Comparator.comparingLong(Batch::getMember));
        Resolution.shuffle(batches, random);

        Outcome outcome = new Outcome();
        Seating<A, I> seating = new Seating<>(rules, snapshots, state, outcome, random);
        Resolver<A, I> resolver = new Resolver<>(rules, state, outcome, random);
        for (Resident<A, I> player : state.players.values()) {
            player.move = null;
            player.avatarBeforeMove = null;
            player.commands = List.of();
        }
        bucket.forEach(batch -> collectMoves(state, batch));
        Optional<Terms> terms = state.terms();
        List<Integer> stallers = List.of();
        if (terms.isPresent()) {
            stallers = new Turns<>(rules, state, outcome)
                    .run(terms.get(), bucket, batches, () -> resolve.accept(resolver));
        } else {
            Moves<A, I> moves = new Moves<>(rules, state, outcome);
            for (Resident<A, I> player : state.players.values()) {
                if (hasUpdate.test(player)) {
                    moves.move(player);
                } else {
                    moves.standStill(player);
                }
            }
        }
        // A session that is replaced loses this round's commands unapplied, so joins go first.
        forEachAction(batches, Action::hasJoin, (action, member) -> seating.join(action.getJoin(), member));
        forEachAction(batches, action -> true, (action, member) -> apply(state, action, member, seating, outcome));

        resolve.accept(resolver);

        if (outcome.removedPlayers > 0) {
            seating.removeFailed();
        }
        forEachAction(batches, Action::hasLeave, (action, member) -> {
            Resident<A, I> player = state.players.get(action.getLeave().getPlayer());
            if (player != null) {
                seating.leave(player, action.getLeave().getReason());
            }
        });
        stallers.stream()
                .flatMap(id -> Stream.ofNullable(state.players.get(id)))
                .forEach(player ->
                        seating.leave(player, Refused.refusal(Cause.STALLED, "the player has held up too many turns")));
        forEachAction(batches, Action::hasBar, (action, member) -> seating.bar(action.getBar()));
        if (state.round % EXPIRY_EVERY_ROUNDS == 0) {
            seating.expire();
        }
        return outcome;
    }

    private static void forEachAction(List<Batch> batches, Predicate<Action> which, BiConsumer<Action, Long> step) {
        for (Batch batch : batches) {
            batch.getActionsList().stream().filter(which).forEach(action -> step.accept(action, batch.getMember()));
        }
    }

    private void collectMoves(WorldState<A, I> state, Batch batch) {
        StampedMove.forEach(batch, move -> {
            Resident<A, I> player = state.players.get(move.player());
            if (player != null && player.home == batch.getMember()) {
                player.move = move;
                long gapUs = state.schedule.closeUs(state.round) - state.schedule.closeUs(player.lastMoveRound);
                player.playedUs += gapUs <= LONGEST_PAID_GAP_US ? gapUs : 0;
                player.lastMoveRound = state.round;
            } else if (player != null) {
                // From a mirror that the player has left. It does not count, but it may have been relayed.
                player.conflictRound = state.round;
            }
        });
    }

    private void apply(WorldState<A, I> state, Action action, long member, Seating<A, I> seating, Outcome outcome) {
        switch (action.getBodyCase()) {
            case COMMAND -> command(state, action.getCommand(), outcome);
            case REACHABLE -> {
                Resident<A, I> player = state.players.get(action.getReachable().getPlayer());
                if (player != null && player.home == member) {
                    player.endpoints = action.getReachable().getEndpointsList();
                }
            }
            case RETUNE_ROUND_US -> outcome.retuned |= retune(state, action.getRetuneRoundUs());
            case FORCED_ROUND_US -> outcome.retuned |= changeRoundLength(state, action.getForcedRoundUs());
            case SAVED -> seating.markSaved(action.getSaved());
            case SETTINGS -> state.settings = Settings.changedWhileRunning(state.settings, action.getSettings());
            case EXCHANGE_DELAY_US ->
                state.table = state.table.toBuilder()
                        .setDelayUs(Math.max(1, Math.min(Terms.MAX_DELAY_US, action.getExchangeDelayUs())))
                        .build();
            case JOIN, LEAVE, BAR, SLIP, BODY_NOT_SET -> {}
        }
    }

    /** A client that changes mirror sends its unconfirmed commands again, so only the next number counts. */
    private void command(WorldState<A, I> state, PlayerCommand sent, Outcome outcome) {
        Resident<A, I> player = state.players.get(sent.getPlayer());
        if (player == null || player.removal != null || sent.getCommand().getNumber() != player.lastCommand + 1) {
            return;
        }
        player.takeCommand();
        player.commandRound = state.round;
        try {
            Record value = rules.records().decode(sent.getCommand().getValue().toByteArray());
            player.commands = new ArrayList<>(player.commands);
            player.commands.add(new Resident.Command(player.lastCommand, value));
        } catch (Rejected notACommand) {
            if (player.hearsOfFailedCommands) {
                player.failCommand(player.lastCommand);
                outcome.failedCommands++;
            }
        }
    }

    private static boolean retune(WorldState<?, ?> state, int wishedUs) {
        return state.terms().isEmpty()
                && changeRoundLength(
                        state,
                        Math.max(state.settings.getMinRoundUs(), Math.min(state.settings.getMaxRoundUs(), wishedUs)));
    }

    private static boolean changeRoundLength(WorldState<?, ?> state, int roundUs) {
        Stretch latest = state.schedule.latest();
        if (latest.getFirstRound() > state.round || latest.getRoundUs() == roundUs) {
            return false;
        }
        state.schedule = state.schedule.changedAt(state.schedule.roundAfter(state.round, RETUNE_NOTICE_US), roundUs);
        if (state.terms().isPresent()) {
            // A turn has no round of its own, so all later ones take the new length, and clients must run theirs again.
            state.players.keySet().forEach(state::markConflict);
        }
        return true;
    }
}
