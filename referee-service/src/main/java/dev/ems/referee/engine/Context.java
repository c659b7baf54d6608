package dev.ems.referee.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.WorldDefinition;
import java.util.random.RandomGenerator;

/**
 * What the parts of one engine share.
 *
 * @param entropy for keys and ids. It differs between mirrors, so the world's state never draws on it.
 */
public record Context<A extends Record, I extends Record>(
        WorldDefinition world,
        Rules<A, I> rules,
        Signatures signatures,
        RandomGenerator entropy,
        RefereeOutput output,
        RefereeMetrics metrics) {

    /** What the rounds' random source derives from. A recording holds it, and so must not hold the secret itself. */
    public ByteString dice() {
        return dice(world);
    }

    public static ByteString dice(WorldDefinition world) {
        return ByteString.copyFrom(Hashes.derive(world.getSecret().toByteArray(), "ems dice"));
    }

    public void count(RefereeMetrics.Activity activity) {
        metrics.activity().count(activity);
    }

    public void drop(Drop reason) {
        metrics.drops().count(reason);
    }

    /** Ends a control stream. */
    public void turnAway(int connection, Refusal reason) {
        output.control(connection, ControlDown.newBuilder().setClosed(reason).build());
    }
}
