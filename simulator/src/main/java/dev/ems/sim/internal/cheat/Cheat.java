package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.InputFrame;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.UpdateChain;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What every cheat has: the inside of its own session, and a record of when it first cheated. */
public abstract class Cheat implements CheatHooks {
    private @Nullable SessionSecrets secrets;
    private volatile boolean cheated;
    private long nowUs;
    private long roundsPlayed;
    private long lastRound;

    /** Whether it has had the chance to cheat, and taken it. Any thread may ask. */
    public final boolean hasCheated() {
        return cheated;
    }

    @Override
    public final void begin(SessionSecrets session) {
        secrets = session;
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
        GameRules<?, ?> rules = secrets().rules();
        return rules.writeFrame(
                new InputFrame(false, null, rules.inputs().encode(rules.spec().idle())));
    }

    final long nowUs() {
        return nowUs;
    }

    final SessionSecrets secrets() {
        return requireNonNull(secrets);
    }

    /** An input that differs from the given one: the idle one if it can be, and otherwise the same with a byte added. */
    final byte[] otherThan(byte[] input) {
        return Arrays.equals(idle(), input) ? Arrays.copyOf(input, input.length + 1) : idle();
    }

    /** A properly signed turn message that contradicts the given one. */
    final SignedTurnMessage otherThan(TurnMessage honest) {
        TurnMessage.Builder turnMessage = honest.toBuilder();
        if (turnMessage.hasReveal()) {
            turnMessage
                    .getRevealBuilder()
                    .setInput(ByteString.copyFrom(
                            otherThan(turnMessage.getReveal().getInput().toByteArray())));
        } else {
            turnMessage.setCommitment(ByteString.copyFrom(
                    Hashes.sha256(turnMessage.getCommitment().toByteArray())));
        }
        return TurnMessages.sign(
                turnMessage.build(), secrets().author(), secrets().signer());
    }

    /** The same run, but for its newest input, and properly chained and signed. */
    final SignedUpdates otherThan(SignedUpdates honest) {
        UpdateChain chain = new UpdateChain(
                secrets().author(), secrets().signer(), honest.updates().size() - 1, honest.previous());
        honest.updates()
                .subList(0, honest.updates().size() - 1)
                .forEach(repeat -> chain.sign(repeat.round(), repeat.input()));
        return chain.sign(honest.newest().round(), otherThan(honest.newest().input()));
    }
}
