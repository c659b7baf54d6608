package dev.ems.master.report;

import dev.ems.master.engine.Kick;
import dev.ems.master.engine.MasterEngine;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.engine.MasterOutput;
import dev.ems.master.engine.Verdict;
import dev.ems.master.verdict.KickSender;
import dev.ems.master.verdict.VerdictWriter;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.LoopScheduler;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.ticket.Tickets;
import io.grpc.stub.ServerCallStreamObserver;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs an engine for each world that reports, all on one thread, and sends their directives back. */
public final class MasterEngineHost implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(MasterEngineHost.class);

    // Only services of this cluster add to these tables, and an entry goes with its idle world or its stream.
    private final Map<Long, MasterEngine> engines = new HashMap<>();
    private final Map<String, ServerCallStreamObserver<Directive>> mirrors = new HashMap<>();

    private final MasterOutput output = new Output();
    private final Tickets tickets;
    private final VerdictWriter writer;
    private final KickSender kicks;
    private final MasterMetrics metrics;
    private final LoopScheduler scheduler = new LoopScheduler("ems-master", 1);
    private final EngineLoop loop;
    private long tickAtUs;

    public MasterEngineHost(Tickets tickets, VerdictWriter writer, KickSender kicks, MasterMetrics metrics) {
        this.kicks = kicks;
        this.tickets = tickets;
        this.writer = writer;
        this.metrics = metrics;
        this.loop = new EngineLoop("the master", scheduler, metrics.drops(), this::tick);
    }

    public void start() {
        loop.start();
    }

    @Override
    public void close() {
        loop.close();
        scheduler.close();
    }

    void receive(List<Mrs> reports, ServerCallStreamObserver<Directive> from) {
        loop.offerIfRoomy(nowUs -> reports.forEach(report -> {
            mirrors.put(report.getMirror(), from);
            engines.computeIfAbsent(
                            report.getWorld(), world -> new MasterEngine(world, tickets, output, metrics, nowUs))
                    .onReport(report, nowUs);
        }));
    }

    /** Ends a stream on the engines' thread, which is the only one that writes to it. */
    void end(ServerCallStreamObserver<Directive> stream) {
        loop.offer(nowUs -> {
            mirrors.values().remove(stream);
            stream.onCompleted();
        });
    }

    private long tick(long nowUs) {
        if (nowUs >= tickAtUs) {
            tickAtUs = nowUs + MasterEngine.TICK_US;
            mirrors.values().removeIf(ServerCallStreamObserver::isCancelled);
            engines.values().removeIf(engine -> engine.isIdle(nowUs));
            engines.values().forEach(engine -> engine.tick(nowUs));
        }
        return tickAtUs;
    }

    private final class Output implements MasterOutput {
        @Override
        public void direct(String mirror, Directive directive) {
            ServerCallStreamObserver<Directive> stream = mirrors.get(mirror);
            if (stream == null) {
                metrics.drops().count(DropReason.UNKNOWN_LINK);
            } else if (stream.isReady()) {
                stream.onNext(directive);
            } else {
                metrics.drops().count(DropReason.OVERFLOW);
            }
        }

        @Override
        public void convict(Verdict verdict) {
            writer.write(verdict);
            Kick.of(verdict).ifPresent(kicks::add);
        }

        @Override
        public void suspect(long world, Suspicion suspicion) {
            writer.write(world, suspicion);
        }

        @Override
        public void retuned(long world, int roundUs, String reason) {
            LOG.info("world {} gets rounds of {} ms: {}", world, roundUs / 1000.0, reason);
            writer.write(world, roundUs, reason);
        }
    }
}
