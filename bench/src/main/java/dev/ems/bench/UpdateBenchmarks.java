package dev.ems.bench;

import dev.ems.examples.arena.Arena;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.ReliableSegments;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The work that is done for each update. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class UpdateBenchmarks {
    private static final byte[] SEED = new byte[Signatures.KEY_BYTES];
    private static final SigningSession AUTHOR = new SigningSession(1, 2);

    private final GameRules<Arena.Avatar, Arena.Input> rules = new GameRules<>(new Arena());
    private final Arena.Input input = new Arena.Input(270, Arena.Gait.WALK, false, 0);
    private final byte[] inputBytes = rules.inputs().encode(input);
    private final Signatures.Signer signer = Ed25519.SCHEME.signer(SEED);
    private final Signatures.Signer portableSigner = Ed25519.PORTABLE.signer(SEED);
    private final Signatures.Verifier key = Ed25519.SCHEME.verifier(signer.publicKey());
    private final Signatures.Verifier portableKey = Ed25519.PORTABLE.verifier(signer.publicKey());
    private final UpdateChain chain = new UpdateChain(AUTHOR, signer, 2, UpdateHash.NONE);
    private final SignedUpdates run = LongStream.range(0, 3)
            .mapToObj(round -> chain.sign(round, inputBytes))
            .toList()
            .get(2);
    private final byte[] body =
            new PlayerToReferee(0, OptionalLong.empty(), false, false, run, List.of(), ReliableSegments.EMPTY).encode();
    private final LinkKey sealer = LinkKey.toReferee(SEED);
    private final LinkKey opener = LinkKey.toReferee(SEED);

    @Benchmark
    public byte[] sign() {
        return signer.sign(body);
    }

    @Benchmark
    public byte[] signPortably() {
        return portableSigner.sign(body);
    }

    @Benchmark
    public @Nullable Object verify() {
        return run.verify(AUTHOR, key);
    }

    @Benchmark
    public @Nullable Object verifyPortably() {
        return run.verify(AUTHOR, portableKey);
    }

    @Benchmark
    public Object hashChain() {
        return run.hashes(AUTHOR);
    }

    @Benchmark
    public byte[] sealAndOpen() {
        byte[] datagram = sealer.seal(DatagramHeader.Kind.MPR.header().u32(1), body);
        return opener.open(DatagramHeader.read(datagram), datagram);
    }

    @Benchmark
    public PlayerToReferee decodeDatagram() {
        return PlayerToReferee.decode(body);
    }

    @Benchmark
    public Object encodeAndDecodeInput() {
        return rules.inputs().decode(rules.inputs().encode(input));
    }
}
