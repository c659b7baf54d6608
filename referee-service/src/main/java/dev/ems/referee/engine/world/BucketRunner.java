package dev.ems.referee.engine.world;

import com.google.common.base.Verify;
import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.PlayerCommand;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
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

/**
 * Runs one bucket, which is every mirror's batch for one round. It depends on nothing but the bucket and the state, so each
 * mirror gets the same result. The order is:
 *
 * <ol>
 *   <li>one move for each player or, in a world with turns, the turns that are ready;
 *   <li>the entities' motion rules;
 *   <li>joins;
 *   <li>commands, and changes of settings;
 *   <li>the game's predicted rules, and its {@code resolve};
 *   <li>removals, leaves and revoked seats;
 *   <li>on some rounds, the end of sessions that have gone silent.
 * </ol>
 */
public final class BucketRunner<A extends Record, I extends Record> {
    /** A new round length is announced this far ahead, so that it reaches every client in time. */
    private static final long RETUNE_NOTICE_US = 2_000_000;

    private static final int EXPIRY_EVERY_ROUNDS = 8;
    /** A longer wait between two moves is not play time. */
    private static final long LONGEST_PAID_GAP_US = 1_000_000;

    private final GameRules<A, I> rules;
    private final SnapshotCodec<A, I> snapshots;
    private final byte[] secret;

    public BucketRunner(GameRules<A, I> rules, ByteString randomSeed) {
        this.rules = rules;
        this.snapshots = new SnapshotCodec<>(rules);
        this.secret = randomSeed.toByteArray();
    }

    /** What the rounds' random source derives from. A recording holds it, and so must not hold the world's secret itself. */
    public static ByteString randomSeedOf(WorldDefinition world) {
        return ByteString.copyFrom(Hashes.derive(world.getSecret().toByteArray(), "ems dice"));
    }

    /**
     * Advances the state by one round. A bug of the game's that cannot be pinned on a player comes out as a
     * {@link dev.ems.protocol.internal.GameFailure}, and leaves the state half run.
     */
    public RoundOutcome run(WorldState<A, I> state, Collection<Batch> bucket) {
        for (Batch batch : bucket) {
            Verify.verify(batch.getRound() == state.round + 1, "a bucket holds a batch of another round");
        }
        return run(state, bucket, player -> true, ResolveRunner::resolve);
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
        run(state, played, player -> members.contains(player.home), ResolveRunner::resolveEarly);
    }

    private RoundOutcome run(
            WorldState<A, I> state,
            Collection<Batch> bucket,
            Predicate<PlayerState<A, I>> hasUpdate,
            Consumer<ResolveRunner<A, I>> resolve) {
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
        TransactionalWorld.shuffle(batches, random);

        RoundOutcome outcome = new RoundOutcome();
        PlayerAdmission<A, I> admission = new PlayerAdmission<>(rules, snapshots, state, outcome, random);
        ResolveRunner<A, I> resolver = new ResolveRunner<>(rules, state, outcome, random);
        for (PlayerState<A, I> player : state.players.values()) {
            player.move = null;
            player.avatarBeforeMove = null;
            player.commands = List.of();
        }
        bucket.forEach(batch -> collectMoves(state, batch));
        Optional<ExchangeTerms> terms = state.terms();
        List<Integer> stallers = List.of();
        if (terms.isPresent()) {
            stallers = new TurnRunner<>(rules, state, outcome)
                    .run(terms.get(), bucket, batches, () -> resolve.accept(resolver));
        } else {
            MoveRunner<A, I> moves = new MoveRunner<>(rules, state, outcome);
            for (PlayerState<A, I> player : state.players.values()) {
                if (hasUpdate.test(player)) {
                    moves.move(player);
                } else {
                    moves.standStill(player);
                }
            }
        }
        if (rules.has(Ability.MOTION)) {
            EntityMotion.run(rules, state, outcome);
        }
        // A session that is replaced loses this round's commands unapplied, so joins go first.
        forEachAction(batches, Action::hasJoin, (action, member) -> admission.join(action.getJoin(), member));
        forEachAction(batches, action -> true, (action, member) -> apply(state, action, member, admission, outcome));

        resolve.accept(resolver);

        if (outcome.removedPlayers > 0) {
            admission.removeFailed();
        }
        forEachAction(batches, Action::hasLeave, (action, member) -> {
            PlayerState<A, I> player = state.players.get(action.getLeave().getPlayer());
            if (player != null) {
                admission.leave(player, action.getLeave().getReason());
            }
        });
        stallers.stream()
                .flatMap(id -> Stream.ofNullable(state.players.get(id)))
                .forEach(player -> admission.leave(
                        player, RefusedException.refusal(Cause.STALLED, "the player has held up too many turns")));
        forEachAction(batches, Action::hasRevokeSeat, (action, member) -> admission.revokeSeat(action.getRevokeSeat()));
        if (state.round % EXPIRY_EVERY_ROUNDS == 0) {
            admission.expire();
        }
        if (rules.has(Ability.REWIND)) {
            state.past = state.past.plus(state, rules.spec().rewind(), outcome);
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
            PlayerState<A, I> player = state.players.get(move.player());
            if (player != null && player.home == batch.getMember()) {
                player.move = move;
                if (rules.has(Ability.REWIND)) {
                    player.viewLag = ViewLagLimiter.limit(rules, state, player, move);
                }
                long gapUs = state.schedule.closesAtUs(state.round) - state.schedule.closesAtUs(player.lastMoveRound);
                player.playedUs += gapUs <= LONGEST_PAID_GAP_US ? gapUs : 0;
                player.lastMoveRound = state.round;
            } else if (player != null) {
                // From a mirror that the player has left. It does not count, but it may have been relayed.
                player.conflictRound = state.round;
            }
        });
    }

    private void apply(
            WorldState<A, I> state, Action action, long member, PlayerAdmission<A, I> admission, RoundOutcome outcome) {
        switch (action.getBodyCase()) {
            case COMMAND -> command(state, action.getCommand(), outcome);
            case REACHABLE -> {
                PlayerState<A, I> player =
                        state.players.get(action.getReachable().getPlayer());
                if (player != null && player.home == member) {
                    player.endpoints = action.getReachable().getEndpointsList();
                }
            }
            case RETUNE_ROUND_US -> outcome.retuned |= retune(state, action.getRetuneRoundUs());
            case FORCED_ROUND_US -> outcome.retuned |= changeRoundLength(state, action.getForcedRoundUs());
            case SAVED -> admission.markSaved(action.getSaved());
            case SETTINGS -> changeSettings(state, action.getSettings());
            case EXCHANGE_DELAY_US ->
                state.table = state.table.toBuilder()
                        .setDelayUs(Math.max(1, Math.min(ExchangeTerms.MAX_DELAY_US, action.getExchangeDelayUs())))
                        .build();
            case JOIN, LEAVE, REVOKE_SEAT, TURN_MESSAGE, BODY_NOT_SET -> {}
        }
    }

    private static void changeSettings(WorldState<?, ?> state, WorldSettings wanted) {
        WorldSettings changed = WorldSettingsRules.changedWhileRunning(state.settings, wanted);
        state.settings = state.rulesRevision == RulesRevision.FIRST
                ? changed.toBuilder()
                        .setRelayOnly(state.settings.getRelayOnly())
                        .build()
                : changed;
    }

    /** A client that changes mirror sends its unconfirmed commands again, so only the next number counts. */
    private void command(WorldState<A, I> state, PlayerCommand sent, RoundOutcome outcome) {
        PlayerState<A, I> player = state.players.get(sent.getPlayer());
        if (player == null || player.removal != null || sent.getCommand().getNumber() != player.lastCommand + 1) {
            return;
        }
        player.takeCommand();
        player.commandRound = state.round;
        try {
            Record value = rules.records().decode(sent.getCommand().getValue().toByteArray());
            player.commands = new ArrayList<>(player.commands);
            player.commands.add(new PlayerState.Command(player.lastCommand, value));
        } catch (RejectedException notACommand) {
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
