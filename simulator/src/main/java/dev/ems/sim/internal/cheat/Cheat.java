package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateChain;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What every cheat has: the inside of its own session, and a record of when it first cheated. */
public abstract class Cheat implements Conduct {
    private @Nullable Insider insider;
    private volatile boolean cheated;
    private long nowUs;
    private long roundsPlayed;
    private long lastRound;

    /** Whether it has had the chance to cheat, and taken it. Any thread may ask. */
    public final boolean hasCheated() {
        return cheated;
    }

    @Override
    public final void begin(Insider session) {
        insider = session;
    }

    @Override
    public final long tick(long timeUs) {
        nowUs = timeUs;
        return act();
    }

    @Override
    public final byte[] input(long round, byte[] honest) {
        roundsPlayed++;
        lastRound = round;
        return choose(round, honest);
    }

    /** Runs on every tick, and returns when to run again at the latest. */
    long act() {
        return Long.MAX_VALUE;
    }

    /** The input to sign for a round. */
    protected byte[] choose(long round, byte[] honest) {
        return honest;
    }

    /** A cheat plays fair for its first two seconds or so, as one would that wants to see who is about. */
    final boolean isReady() {
        return roundsPlayed > 40;
    }

    final void cheated() {
        cheated = true;
    }

    /** The round that is being signed, or that last was. */
    final long lastRound() {
        return lastRound;
    }

    final byte[] idle() {
        Rules<?, ?> rules = insider().rules();
        return rules.inputs().encode(rules.spec().idle());
    }

    final long nowUs() {
        return nowUs;
    }

    final Insider insider() {
        return requireNonNull(insider);
    }

    /** An input that differs from the given one: the idle one if it can be, and otherwise the same with a byte added. */
    final byte[] otherThan(byte[] input) {
        return Arrays.equals(idle(), input) ? Arrays.copyOf(input, input.length + 1) : idle();
    }

    /** A properly signed slip that contradicts the given one. */
    final SignedSlip otherThan(Slip honest) {
        Slip.Builder slip = honest.toBuilder();
        if (slip.hasReveal()) {
            slip.getRevealBuilder()
                    .setInput(ByteString.copyFrom(
                            otherThan(slip.getReveal().getInput().toByteArray())));
        } else {
            slip.setCommitment(
                    ByteString.copyFrom(Hashes.sha256(slip.getCommitment().toByteArray())));
        }
        return Slips.sign(slip.build(), insider().author(), insider().signer());
    }

    /** The same run, but for its newest input, and properly chained and signed. */
    final Run otherThan(Run honest) {
        UpdateChain chain = new UpdateChain(
                insider().author(), insider().signer(), honest.updates().size() - 1, honest.previous());
        honest.updates()
                .subList(0, honest.updates().size() - 1)
                .forEach(repeat -> chain.sign(repeat.round(), repeat.input()));
        return chain.sign(honest.newest().round(), otherThan(honest.newest().input()));
    }
}
