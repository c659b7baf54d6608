package dev.ems.referee.links;

import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.rpc.ReconnectingStream;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.work.LoopScheduler;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.MasterGrpc;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.MirrorGrpc;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.MrrFrame;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.MrsFrame;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.UnsentKind;
import java.util.List;

/** One stream to each other mirror and to each master replica, shared by all the worlds here. */
public final class ServiceLinks implements AutoCloseable {
    private final FramedStreams<Mrr, MrrFrame> mirrors;
    private final FramedStreams<Mrs, MrsFrame> masters;
    private final Counters<UnsentKind> unsent;
    private volatile List<String> masterAddresses = List.of();

    public ServiceLinks(
            ServiceTransport transport, HostedWorlds worlds, Counters<UnsentKind> unsent, LoopScheduler scheduler) {
        this.unsent = unsent;
        this.mirrors = new FramedStreams<>(
                address -> new ReconnectingStream<>(
                        transport,
                        address,
                        MirrorGrpc.getExchangeMethod(),
                        done -> {},
                        () -> scheduler.together(() -> worlds.all()
                                .forEach(world -> world.post((engine, nowUs) -> engine.onMirrorRefused(address))))),
                messages -> MrrFrame.newBuilder().addAllMessages(messages).build(),
                count -> unsent.add(UnsentKind.MIRROR_MESSAGE, count));
        this.masters = new FramedStreams<>(
                address -> new ReconnectingStream<>(transport, address, MasterGrpc.getReportMethod(), worlds::deliver),
                reports -> MrsFrame.newBuilder().addAllReports(reports).build(),
                count -> unsent.add(UnsentKind.MASTER_REPORT, count));
        scheduler.afterTurns(this::flush);
    }

    /** It leaves with the next {@link #flush}, which the scheduler calls after each run of turns. */
    public void toMirror(Member to, Mrr message) {
        mirrors.add(to.getPrivateAddress(), message);
    }

    public void toMaster(Mrs report) {
        ServiceDirectory.masterOf(report.getWorld(), masterAddresses)
                .ifPresentOrElse(master -> masters.add(master, report), () -> unsent.count(UnsentKind.MASTER_REPORT));
    }

    public void flush() {
        mirrors.flush();
        masters.flush();
    }

    /** Names the master replicas, and connects to them. An empty list keeps the last ones known. */
    public void useMasters(List<String> addresses) {
        masterAddresses = addresses.isEmpty() ? masterAddresses : addresses;
        masterAddresses.forEach(masters::connect);
    }

    /** Lets go of what no world here uses any longer. */
    public void tidy() {
        mirrors.closeIdle();
        masters.closeIdle();
    }

    @Override
    public void close() {
        mirrors.closeAll();
        masters.closeAll();
    }
}
