package dev.ems.referee.hosting;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeOutput;
import dev.ems.referee.links.AvatarSaves;
import dev.ems.referee.links.ServiceLinks;
import dev.ems.referee.players.Connections;
import dev.ems.referee.players.PlayerSocket;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.store.Stores;
import java.net.InetSocketAddress;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects what engines say to this mirror's sockets, links and stores. */
public record Outputs(
        PlayerSocket socket, Connections connections, ServiceLinks links, AvatarSaves saves, Stores stores) {
    private static final Logger LOG = LoggerFactory.getLogger(RefereeEngine.class);

    RefereeOutput of(HostedWorld world, String mirror) {
        Stores.WorldStore store = stores.of(world.id());
        return new RefereeOutput() {
            @Override
            public void datagram(InetSocketAddress to, byte[] datagram) {
                socket.send(to, datagram);
            }

            @Override
            public void control(int connection, ControlDown message) {
                connections.send(connection, message);
            }

            @Override
            public void toMirror(Member to, Mrr message) {
                links.toMirror(to, message);
            }

            @Override
            public void toMaster(Mrs report) {
                links.toMaster(report);
            }

            @Override
            public void readEpochs(long after, boolean pulse) {
                store.readEpochs(after, pulse, this::answer);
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
                store.writeCheckpoint(epoch, snapshot);
            }

            @Override
            public void saveAvatar(AvatarSave save) {
                saves.save(world, save);
            }

            @Override
            public void meter(Usage usage) {
                saves.meter(world, usage);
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
        };
    }
}
