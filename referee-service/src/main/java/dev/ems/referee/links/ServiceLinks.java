package dev.ems.referee.links;

import dev.ems.platform.rpc.ReconnectingStream;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.MasterGrpc;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.MirrorGrpc;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.UnsentKind;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** One stream to each other mirror and to each master replica, shared by all the worlds here. */
public final class ServiceLinks implements AutoCloseable {
    private final Map<Long, String> masterOfWorld = new ConcurrentHashMap<>();
    private final ReconnectingStreams<Mrr, Done> mirrors;
    private final ReconnectingStreams<Mrs, Directive> masters;
    private final HostedWorlds worlds;
    private final Counters<UnsentKind> unsent;

    public ServiceLinks(ServiceTransport transport, HostedWorlds worlds, Counters<UnsentKind> unsent) {
        this.worlds = worlds;
        this.unsent = unsent;
        this.mirrors = new ReconnectingStreams<>(
                address -> new ReconnectingStream<>(transport, address, MirrorGrpc.getExchangeMethod(), done -> {}));
        this.masters = new ReconnectingStreams<>(
                address -> new ReconnectingStream<>(transport, address, MasterGrpc.getReportMethod(), worlds::deliver));
    }

    public void toMirror(Member to, Mrr message) {
        if (!mirrors.to(to.getPrivateAddress()).send(message)) {
            unsent.count(UnsentKind.MIRROR_MESSAGE);
        }
    }

    public void toMaster(Mrs report) {
        String master = masterOfWorld.get(report.getWorld());
        if (master == null || !masters.to(master).send(report)) {
            unsent.count(UnsentKind.MASTER_REPORT);
        }
    }

    /** Names a world's master, and connects to it. The last one named is kept while the directory is down. */
    public void useMaster(long world, String address) {
        masterOfWorld.put(world, address);
        masters.to(address);
    }

    /** Lets go of what no world here uses any longer. */
    public void tidy() {
        masterOfWorld.keySet().removeIf(world -> worlds.get(world) == null);
        mirrors.closeIdle();
        masters.closeIdle();
    }

    @Override
    public void close() {
        mirrors.closeAll();
        masters.closeAll();
    }
}
