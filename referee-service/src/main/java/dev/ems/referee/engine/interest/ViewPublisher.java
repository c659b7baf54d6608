package dev.ems.referee.engine.interest;

import com.google.protobuf.ByteString;
import dev.ems.game.CommandGame;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Entered;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Published;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.SpatialGrid;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** After each round, tells each client who has come and gone, and what its own simulation cannot know. */
public final class ViewPublisher<A extends Record, I extends Record> {
    /**
     * New neighbours are looked for on these rounds, the same ones on every mirror, so both ends of a pair are
     * introduced together. Leaving the line of sight is checked on every round.
     */
    private static final int SCAN_EVERY_ROUNDS = 4;
    /** A player who has just joined is late for about this long, which is no fault of its line. */
    private static final int SETTLING_ROUNDS = 30;

    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final RefereeMetrics metrics;
    private final WorldState<A, I> state;
    private double radius;
    private double sight;
    private final byte[] worldSecret;
    private final RelayPolicy relayPolicy;

    private final Map<Integer, Correction> corrections = new HashMap<>();
    private @Nullable SpatialGrid<PlayerState<A, I>> playerGrid;
    private @Nullable SpatialGrid<Entity<?>> entityGrid;
    private @Nullable GameFailure unreportedFault;

    public ViewPublisher(
            GameRules<A, I> rules, RefereeMetrics metrics, WorldState<A, I> state, ByteString worldSecret) {
        this.rules = rules;
        this.calls = new GameCalls<>(rules, true, fault -> unreportedFault = fault);
        this.metrics = metrics;
        this.state = state;
        this.relayPolicy = new RelayPolicy(state);
        this.radius = state.interestRadius();
        this.sight = state.lineOfSight();
        this.worldSecret = worldSecret.toByteArray();
    }

    /** Call once after each round, before {@link #publish}. */
    public void begin() {
        relayPolicy.ran();
        radius = state.interestRadius();
        sight = state.lineOfSight();
        corrections.clear();
        playerGrid = null;
        entityGrid = null;
    }

    /** The last bug that the game's visibility rule has shown since this was last called. */
    public Optional<GameFailure> takeFault() {
        Optional<GameFailure> fault = Optional.ofNullable(unreportedFault);
        unreportedFault = null;
        return fault;
    }

    public void endDirectLinks(int player) {
        relayPolicy.relay(player);
    }

    public void publish(ClientView<A, I> view, RoundOutcome outcome) {
        long round = state.round();
        PlayerState<A, I> self = view.self;
        view.round = round;
        view.roundUs = state.schedule().lengthUs(round);
        if (outcome.retuned() && !view.fresh) {
            view.send(Notice.newBuilder().setStretch(state.schedule().latest()));
        }
        boolean asked = isDue(view.refreshRound, self);
        if (self.conflictRound() == round || asked) {
            view.refreshRound = asked ? VisibleNeighbour.NO_REFRESH : view.refreshRound;
            correct(view, self);
        }
        Record secret = self.secret();
        if (secret != null && (view.fresh || self.secretRound() == round)) {
            view.send(Notice.newBuilder()
                    .setSecret(ByteString.copyFrom(rules.records().encode(secret))));
        }
        if (!view.visible.isEmpty()) {
            followNeighbours(view);
        }
        if (!view.entities.isEmpty()) {
            followEntities(view, outcome);
        }
        // Whoever steps out from behind a wall, and whatever is thrown, cannot wait for the next scan.
        if (view.fresh
                || round % SCAN_EVERY_ROUNDS == 0
                || rules.has(Ability.VISIBILITY)
                || (rules.has(Ability.SMOOTHING) && !outcome.changedEntities().isEmpty())) {
            scan(view);
        }
        if (rules.has(Ability.PREDICTION)
                && (view.changed || (round - view.markedRound) * view.roundUs >= Limits.HEARTBEAT_US)) {
            view.changed = false;
            view.markedRound = round;
            view.send(Notice.newBuilder()
                    .setPublished(Published.newBuilder().setRound(round).setEventsRound(view.eventsRound)));
        }

        if (view.fresh) {
            view.fresh = false;
            view.send(Notice.newBuilder().setInStep(true));
        }
    }

    /** Sends an avatar from a state ahead of the bucket, if the client may see it where it now stands. */
    public void sendEarlyCorrection(ClientView<A, I> view, PlayerState<A, I> player, long stamp) {
        if (player.id() == view.self.id() || (view.visible.containsKey(player.id()) && sees(view, player))) {
            metrics.count(RefereeMetrics.Activity.CORRECTIONS);
            view.send(Notice.newBuilder().setCorrection(describe(player, stamp)));
        }
    }

    private boolean sees(ClientView<A, I> view, PlayerState<A, I> other) {
        return inSight(view, other.position()) && calls.sees(view.self.avatar(), other.avatar());
    }

    private boolean inSight(ClientView<A, I> view, Position position) {
        return position.distanceTo(view.self.position()) <= sight;
    }

    private void followNeighbours(ClientView<A, I> view) {
        long round = state.round();
        for (Iterator<VisibleNeighbour<A, I>> all = view.visible.values().iterator(); all.hasNext(); ) {
            VisibleNeighbour<A, I> neighbour = all.next();
            if (neighbour.target.isGone() || !sees(view, neighbour.target)) {
                all.remove();
                view.send(Notice.newBuilder().setExited(neighbour.target.id()));
                continue;
            }
            if (round - neighbour.target.joinedRound() > SETTLING_ROUNDS) {
                neighbour.rounds++;
                neighbour.lateRounds += neighbour.target.wasLateIn(state) ? 1 : 0;
            }
            boolean asked = isDue(neighbour.refreshRound, neighbour.target);
            if (neighbour.target.conflictRound() == round || asked) {
                neighbour.refreshRound = asked ? VisibleNeighbour.NO_REFRESH : neighbour.refreshRound;
                correct(view, neighbour.target);
            }
            introduce(view, neighbour);
        }
    }

    private void followEntities(ClientView<A, I> view, RoundOutcome outcome) {
        for (Iterator<Long> all = view.entities.iterator(); all.hasNext(); ) {
            long id = all.next();
            Entity<?> entity = state.entities().get(id);
            if (entity == null || !inSight(view, entity.position())) {
                all.remove();
                view.notices.hideEntity(id);
                view.changed = true;
            } else if (outcome.changedEntities().contains(id)) {
                show(view, entity, false);
            }
        }
    }

    private void scan(ClientView<A, I> view) {
        if (playerGrid == null || entityGrid == null) {
            playerGrid = new SpatialGrid<>(radius, state.players(), PlayerState::position);
            entityGrid = new SpatialGrid<Entity<?>>(radius, state.entities().values(), Entity::position);
        }
        playerGrid.forEachNear(view.self.position(), radius, other -> {
            if (other.id() != view.self.id() && !view.visible.containsKey(other.id()) && sees(view, other)) {
                VisibleNeighbour<A, I> neighbour = new VisibleNeighbour<>(other, state.round());
                view.visible.put(other.id(), neighbour);
                view.send(Notice.newBuilder()
                        .setEntered(Entered.newBuilder()
                                .setState(correction(other))
                                .setName(other.identity().getName())
                                .setInput(
                                        rules.has(Ability.SMOOTHING)
                                                        && state.terms().isEmpty()
                                                ? ByteString.copyFrom(
                                                        rules.inputs().encode(other.input()))
                                                : ByteString.EMPTY)));
                introduce(view, neighbour);
            }
        });
        entityGrid.forEachNear(view.self.position(), radius, entity -> {
            if (view.entities.add(entity.id())) {
                show(view, entity, true);
            }
        });
    }

    private void introduce(ClientView<A, I> view, VisibleNeighbour<A, I> neighbour) {
        boolean possible = !state.settings().getRelayOnly()
                && !view.self.endpoints().isEmpty()
                && !neighbour.target.endpoints().isEmpty()
                && !relayPolicy.isRelayed(view.self.id())
                && !relayPolicy.isRelayed(neighbour.target.id())
                && !(rules.spec().idle() instanceof CommandGame.NoInput)
                // Even a link that carried no updates would tell the neighbour that someone unseen is near.
                && calls.sees(neighbour.target.avatar(), view.self.avatar());
        List<Endpoint> ours = possible ? view.self.endpoints() : List.of();
        List<Endpoint> theirs = possible ? neighbour.target.endpoints() : List.of();
        // A client that resumes may still have a link from before one of the two hid.
        boolean mayHaveLink = view.fresh && rules.has(Ability.VISIBILITY);
        if (ours.equals(neighbour.ours) && theirs.equals(neighbour.theirs) && !mayHaveLink) {
            return;
        }
        neighbour.ours = ours;
        neighbour.theirs = theirs;
        Introduction.Builder introduction = Introduction.newBuilder().setPlayer(neighbour.target.id());
        if (possible) {
            long own = view.self.identity().getSession();
            long other = neighbour.target.identity().getSession();
            boolean sameNat = ours.get(0).getIp().equals(theirs.get(0).getIp());
            introduction
                    .setSession(other)
                    .setPublicKey(neighbour.target.identity().getPublicKey())
                    .setPairSecret(ByteString.copyFrom(
                            Hashes.derive(worldSecret, "ems pair", Math.min(own, other), Math.max(own, other))))
                    .addAllEndpoints(sameNat ? theirs : theirs.subList(0, 1));
        }
        view.send(Notice.newBuilder().setIntroduction(introduction));
    }

    private void correct(ClientView<A, I> view, PlayerState<A, I> player) {
        metrics.count(RefereeMetrics.Activity.CORRECTIONS);
        view.send(Notice.newBuilder().setCorrection(correction(player)));
        view.changed = true;
    }

    private Correction correction(PlayerState<A, I> player) {
        return corrections.computeIfAbsent(player.id(), id -> describe(player, state.markOf(id)));
    }

    private boolean isDue(long refreshMark, PlayerState<A, I> player) {
        return refreshMark != VisibleNeighbour.NO_REFRESH && refreshMark <= state.markOf(player.id());
    }

    private Correction describe(PlayerState<A, I> player, long round) {
        byte[] signed = rules.has(Ability.IDLE_SILENCE) ? player.signedInput() : null;
        return Correction.newBuilder()
                .setHeldInput(
                        signed != null && rules.readFrame(signed).holds()
                                ? ByteString.copyFrom(signed)
                                : ByteString.EMPTY)
                .setPlayer(player.id())
                .setRound(round)
                .setAvatar(ByteString.copyFrom(rules.avatars().encode(player.avatar())))
                .build();
    }

    private void show(ClientView<A, I> view, Entity<?> entity, boolean newlyInSight) {
        long round = rules.has(Ability.SMOOTHING) ? state.round() : 0;
        view.changed = true;
        view.notices.showEntity(
                entity.id(),
                newlyInSight,
                () -> Notice.newBuilder()
                        .setEntity(
                                SnapshotCodec.describe(entity, rules.records().encode(entity.state())).toBuilder()
                                        .setRound(round))
                        .build());
    }
}
