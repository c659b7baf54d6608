package dev.ems.referee.hosting;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeOutput;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.referee.links.ServiceLinks;
import dev.ems.referee.links.UsageReports;
import dev.ems.referee.players.PlayerSocket;
import dev.ems.referee.players.PlayerStreams;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.store.MirrorStorage;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects what engines say to this mirror's sockets, links and stores. */
public record EngineOutputs(
        PlayerSocket socket,
        PlayerStreams connections,
        ServiceLinks links,
        UsageReports usageReports,
        MirrorStorage stores) {
    private static final Logger LOG = LoggerFactory.getLogger(RefereeEngine.class);

    RefereeOutput of(HostedWorld world, String mirror) {
        return new WorldOutput(world, mirror);
    }

    private final class WorldOutput implements RefereeOutput {
        private final HostedWorld world;
        private final String mirror;
        private final MirrorStorage.WorldStorage store;

        WorldOutput(HostedWorld world, String mirror) {
            this.world = world;
            this.mirror = mirror;
            this.store = stores.of(world.definition(), world::markSuperseded);
        }

        @Override
        public void datagram(InetSocketAddress to, byte[] datagram) {
            if (!world.isAbandoned()) {
                socket.send(to, datagram);
            }
        }

        @Override
        public void control(int connection, ControlDown message) {
            connections.send(connection, message);
        }

        @Override
        public void toMirror(Member to, Mrr message) {
            if (!world.isAbandoned()) {
                links.toMirror(to, message);
                if (world.isSlow()) {
                    links.flush();
                }
            }
        }

        @Override
        public void toMaster(Mrs report) {
            links.toMaster(report);
        }

        @Override
        public void readEpochs(long after) {
            store.readEpochs(after, this::answer);
        }

        @Override
        public void proposeFounding(Epoch next, List<Long> earlierMembers) {
            store.proposeFounding(next, earlierMembers, this::answer);
        }

        @Override
        public void reportFailure(WorldFailure failure) {
            store.reportFailure(failure, this::answer);
        }

        @Override
        public void ran(WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
            world.onProgress();
        }

        @Override
        public void proposeEpoch(Epoch next) {
            store.propose(next, this::answer);
        }

        @Override
        public void readCheckpoint() {
            store.readCheckpoint(
                    found -> world.post((engine, nowUs) -> engine.onCheckpoint(found.orElse(null), nowUs)));
        }

        @Override
        public void writeCheckpoint(long epoch, Supplier<Snapshot> snapshot) {
            store.writeCheckpoint(
                    epoch,
                    snapshot,
                    (history, round) -> world.post((engine, nowUs) -> engine.onStored(history, round, nowUs)));
        }

        @Override
        public void meter(Usage usage) {
            usageReports.meter(world.id(), usage);
        }

        @Override
        public void record(Segment segment) {
            store.record(segment);
        }

        @Override
        public void log(String message, @Nullable Throwable cause) {
            (cause == null ? LOG.atInfo() : LOG.atError().setCause(cause))
                    .log("{} in {}: {}", mirror, world.name(), message);
        }

        @Override
        public void keepDiverged(Snapshot snapshot) {
            store.keepDiverged(snapshot);
        }

        private void answer(EpochView view) {
            world.post((engine, nowUs) -> engine.onEpochs(view, nowUs));
        }
    }
}
