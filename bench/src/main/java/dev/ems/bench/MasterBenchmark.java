package dev.ems.bench;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.master.engine.MasterEngine;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.engine.MasterOutput;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The master's engine on 1,000 players, each of whom reports on 10 peers. An operation is one witness entry. */
@State(Scope.Thread)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(value = 1, jvmArgs = "-Xmx64m")
public class MasterBenchmark {
    private static final int PLAYERS = 1000;
    private static final int PEERS = 10;
    private static final int ROUNDS = 4;

    private final MasterMetrics metrics = new MasterMetrics();
    private final MasterEngine engine =
            new MasterEngine(1, new Tickets(Ed25519.SCHEME, List.of()), NullOutputs.of(MasterOutput.class), metrics, 0);
    private long round;
    private byte[] report = {};

    /** Each call takes milliseconds, so setting up for each does not disturb the timing. */
    @Setup(Level.Invocation)
    public void nextReport() {
        round += ROUNDS;
        Mrs.Builder next = Mrs.newBuilder()
                .setSettings(WorldSettingsRules.defaults("arena"))
                .setRoundUs(50_000)
                .setRound(round)
                .setReceived(sections(0, PLAYERS));
        IntStream.rangeClosed(1, PLAYERS)
                .forEach(witness ->
                        next.addTestimoniesBuilder().setWitness(witness).setReport(sections(witness, PEERS)));
        report = next.build().toByteArray();
    }

    private ByteString sections(int after, int count) {
        WireWriter out = new WireWriter();
        for (int i = 0; i < count; i++) {
            int player = (after + i) % PLAYERS + 1;
            WitnessReport.write(
                    out,
                    player,
                    20_000,
                    LongStream.range(round, round + ROUNDS)
                            .mapToObj(at -> new WitnessReport.Sighting(at, new UpdateHash(at, player)))
                            .toList());
        }
        return out.toByteString();
    }

    @Benchmark
    @OperationsPerInvocation(PLAYERS * PEERS * ROUNDS)
    public void file() throws InvalidProtocolBufferException {
        engine.onReport(Mrs.parseFrom(report), round * 50_000);
        engine.tick(round * 50_000);
    }

    @TearDown
    public void requireAllFiled() {
        if (!metrics.drops().snapshot().isEmpty()) {
            throw new IllegalStateException(
                    "entries were dropped: " + metrics.drops().snapshot());
        }
    }
}
