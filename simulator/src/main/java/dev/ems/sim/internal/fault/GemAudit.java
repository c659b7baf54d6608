package dev.ems.sim.internal.fault;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.proto.PlayerSnapshot;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimCluster;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Counts the gems of a {@link TradingGame} after every write to the database, as they would be if all mirrors died just then.
 * Any other total than the players began with means that the stored state is not one consistent cut.
 */
public final class GemAudit implements ClusterObserver {
    private final SimCluster<?, ?> cluster;
    private long audits;

    /** Watches every world that the cluster has now. */
    public GemAudit(SimCluster<?, ?> cluster) {
        this.cluster = cluster;
        cluster.backend().worlds().forEach(world -> world.observe(this));
    }

    @Override
    public void checkpointed(Snapshot checkpoint) {
        audit();
    }

    @Override
    public void closed() {
        audit();
    }

    public long audits() {
        return audits;
    }

    /** Throws an {@link AssertionError} if a gem is doubled or lost. */
    public void audit() {
        audits++;
        long surplus = 0;
        Set<Long> saved = new TreeSet<>();
        List<SimCluster<?, ?>> worlds = cluster.backend().worlds();
        worlds.forEach(world -> world.clients().forEach(client -> saved.add(client.account())));
        for (SimCluster<?, ?> world : worlds) {
            Snapshot checkpoint =
                    Objects.requireNonNullElse(world.database().checkpoint(), Snapshot.getDefaultInstance());
            surplus += load(checkpoint.getGameState(), TradingGame.Chest.class)
                    .map(TradingGame.Chest::gems)
                    .orElse(0);
            for (PlayerSnapshot player :
                    world.database().isClosed() ? List.<PlayerSnapshot>of() : checkpoint.getPlayersList()) {
                if (!saved.remove(Tickets.bodyOf(player.getTicket()).getAccount())) {
                    throw new AssertionError("Durability is broken: two checkpoints hold one avatar");
                }
                surplus += surplusOf(player.getAvatar());
            }
        }
        for (long account : saved) {
            try {
                surplus += surplusOf(
                        SavedAvatar.parseFrom(cluster.database().avatar(account).getAvatar()));
            } catch (InvalidProtocolBufferException e) {
                throw new AssertionError("Durability is broken: account " + account + " has a damaged save", e);
            }
        }
        if (surplus != 0) {
            throw new AssertionError(
                    "Durability is broken at " + cluster.scheduler().nowUs() / 1000 + " ms: the database has "
                            + Math.abs(surplus) + (surplus > 0 ? " gems too many" : " gems too few"));
        }
    }

    private int surplusOf(SavedAvatar avatar) {
        return load(avatar.getSecret(), TradingGame.Purse.class)
                        .orElse(TradingGame.FIRST_PURSE)
                        .gems()
                - TradingGame.FIRST_PURSE.gems();
    }

    private <T extends Record> Optional<T> load(ByteString stored, Class<T> type) {
        return cluster.rules().records().load(stored.toByteArray()).map(type::cast);
    }
}
