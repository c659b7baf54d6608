package dev.ems.referee.engine.interest;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Entered;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.SpatialGrid;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** After each round, tells each viewer who has come and gone, and what its own simulation cannot know. */
public final class Publisher<A extends Record, I extends Record> {
    /**
     * New neighbours are looked for on these rounds, the same ones on every mirror, so both ends of a pair are
     * introduced together. Leaving the line of sight is checked on every round.
     */
    private static final int SCAN_EVERY_ROUNDS = 4;

    private final Context<A, I> context;
    private final WorldState<A, I> state;
    private double radius;
    private double sight;
    private final byte[] worldSecret;
    private final RelayOrders relayOrders;

    private final Map<Integer, Correction> corrections = new HashMap<>();
    private @Nullable SpatialGrid<Resident<A, I>> playerGrid;
    private @Nullable SpatialGrid<Entity<?>> entityGrid;

    public Publisher(Context<A, I> context, WorldState<A, I> state) {
        this.context = context;
        this.state = state;
        this.relayOrders = new RelayOrders(state);
        this.radius = state.interestRadius();
        this.sight = state.lineOfSight();
        this.worldSecret = context.world().getSecret().toByteArray();
    }

    /** Call once after each round, before {@link #publish}. */
    public void begin() {
        relayOrders.ran();
        radius = state.interestRadius();
        sight = state.lineOfSight();
        corrections.clear();
        playerGrid = null;
        entityGrid = null;
    }

    public void endDirectLinks(int player) {
        relayOrders.relay(player);
    }

    public void publish(Viewer<A, I> viewer, Outcome outcome) {
        long round = state.round();
        Resident<A, I> self = viewer.self;
        if (outcome.retuned() && !viewer.fresh) {
            viewer.tell(Notice.newBuilder().setStretch(state.schedule().latest()));
        }
        boolean asked = isDue(viewer.refreshRound, self);
        if (self.conflictRound() == round || asked) {
            viewer.refreshRound = asked ? Watch.NO_REFRESH : viewer.refreshRound;
            correct(viewer, self);
        }
        Record secret = self.secret();
        if (secret != null && (viewer.fresh || self.secretRound() == round)) {
            viewer.tell(Notice.newBuilder()
                    .setSecret(ByteString.copyFrom(context.rules().records().encode(secret))));
        }
        if (!viewer.watches.isEmpty()) {
            followNeighbours(viewer);
        }
        if (!viewer.entities.isEmpty()) {
            followEntities(viewer, outcome);
        }
        if (viewer.fresh || round % SCAN_EVERY_ROUNDS == 0) {
            scan(viewer);
        }

        if (viewer.fresh) {
            viewer.fresh = false;
            viewer.tell(Notice.newBuilder().setInStep(true));
        }
    }

    /** Sends an avatar from a state ahead of the bucket, if the viewer may see it where it now stands. */
    public void foretell(Viewer<A, I> viewer, Resident<A, I> player, long stamp) {
        if (player.id() == viewer.self.id()
                || (viewer.watches.containsKey(player.id()) && inSight(viewer, player.position()))) {
            context.count(RefereeMetrics.Activity.CORRECTIONS);
            viewer.tell(Notice.newBuilder().setCorrection(describe(player, stamp)));
        }
    }

    private boolean inSight(Viewer<A, I> viewer, Position position) {
        return position.distanceTo(viewer.self.position()) <= sight;
    }

    private void followNeighbours(Viewer<A, I> viewer) {
        long round = state.round();
        for (Iterator<Watch<A, I>> all = viewer.watches.values().iterator(); all.hasNext(); ) {
            Watch<A, I> watch = all.next();
            if (watch.target.isGone() || !inSight(viewer, watch.target.position())) {
                all.remove();
                viewer.tell(Notice.newBuilder().setExited(watch.target.id()));
                continue;
            }
            boolean asked = isDue(watch.refreshRound, watch.target);
            if (watch.target.conflictRound() == round || asked) {
                watch.refreshRound = asked ? Watch.NO_REFRESH : watch.refreshRound;
                correct(viewer, watch.target);
            }
            introduce(viewer, watch);
        }
    }

    private void followEntities(Viewer<A, I> viewer, Outcome outcome) {
        for (Iterator<Long> all = viewer.entities.iterator(); all.hasNext(); ) {
            long id = all.next();
            Entity<?> entity = state.entities().get(id);
            if (entity == null || !inSight(viewer, entity.position())) {
                all.remove();
                viewer.notices.hideEntity(id);
            } else if (outcome.changedEntities().contains(id)) {
                show(viewer, entity, false);
            }
        }
    }

    private void scan(Viewer<A, I> viewer) {
        if (playerGrid == null || entityGrid == null) {
            playerGrid = new SpatialGrid<>(radius, state.players(), Resident::position);
            entityGrid = new SpatialGrid<Entity<?>>(radius, state.entities().values(), Entity::position);
        }
        playerGrid.forEachNear(viewer.self.position(), radius, other -> {
            if (other.id() != viewer.self.id() && !viewer.watches.containsKey(other.id())) {
                Watch<A, I> watch = new Watch<>(other, state.round());
                viewer.watches.put(other.id(), watch);
                viewer.tell(Notice.newBuilder()
                        .setEntered(Entered.newBuilder()
                                .setState(correction(other))
                                .setName(other.identity().getName())));
                introduce(viewer, watch);
            }
        });
        entityGrid.forEachNear(viewer.self.position(), radius, entity -> {
            if (viewer.entities.add(entity.id())) {
                show(viewer, entity, true);
            }
        });
    }

    private void introduce(Viewer<A, I> viewer, Watch<A, I> watch) {
        boolean possible = !viewer.self.endpoints().isEmpty()
                && !watch.target.endpoints().isEmpty()
                && !relayOrders.isRelayed(viewer.self.id())
                && !relayOrders.isRelayed(watch.target.id());
        List<Endpoint> ours = possible ? viewer.self.endpoints() : List.of();
        List<Endpoint> theirs = possible ? watch.target.endpoints() : List.of();
        if (ours.equals(watch.ours) && theirs.equals(watch.theirs)) {
            return;
        }
        watch.ours = ours;
        watch.theirs = theirs;
        Introduction.Builder introduction = Introduction.newBuilder().setPlayer(watch.target.id());
        if (possible) {
            long own = viewer.self.identity().getSession();
            long other = watch.target.identity().getSession();
            boolean sameNat = ours.get(0).getIp().equals(theirs.get(0).getIp());
            introduction
                    .setSession(other)
                    .setPublicKey(watch.target.identity().getPublicKey())
                    .setPairSecret(ByteString.copyFrom(
                            Hashes.derive(worldSecret, "ems pair", Math.min(own, other), Math.max(own, other))))
                    .addAllEndpoints(sameNat ? theirs : theirs.subList(0, 1));
        }
        viewer.tell(Notice.newBuilder().setIntroduction(introduction));
    }

    private void correct(Viewer<A, I> viewer, Resident<A, I> player) {
        context.count(RefereeMetrics.Activity.CORRECTIONS);
        viewer.tell(Notice.newBuilder().setCorrection(correction(player)));
    }

    private Correction correction(Resident<A, I> player) {
        return corrections.computeIfAbsent(player.id(), id -> describe(player, state.markOf(id)));
    }

    private boolean isDue(long refreshMark, Resident<A, I> player) {
        return refreshMark != Watch.NO_REFRESH && refreshMark <= state.markOf(player.id());
    }

    private Correction describe(Resident<A, I> player, long round) {
        return Correction.newBuilder()
                .setPlayer(player.id())
                .setRound(round)
                .setAvatar(ByteString.copyFrom(context.rules().avatars().encode(player.avatar())))
                .build();
    }

    private void show(Viewer<A, I> viewer, Entity<?> entity, boolean newlyInSight) {
        viewer.notices.showEntity(
                entity.id(),
                newlyInSight,
                () -> Notice.newBuilder()
                        .setEntity(Snapshots.describe(
                                entity, context.rules().records().encode(entity.state())))
                        .build());
    }
}
