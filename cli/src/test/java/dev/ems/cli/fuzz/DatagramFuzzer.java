package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSegments;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.sim.internal.cluster.CheapSignatures;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.UnaryOperator;

/** Headers, the three bodies, and the reliable channel. What is read must be written so that it reads the same. */
final class DatagramFuzzer {
    static final SigningSession AUTHOR = new SigningSession(1, 2);
    static final Signatures SCHEME = new CheapSignatures();
    static final Signatures.Signer SIGNER = SCHEME.signer(new byte[32]);

    private DatagramFuzzer() {}

    static SignedUpdates run(long round, int input) {
        UpdateChain chain = new UpdateChain(AUTHOR, SIGNER, 2, UpdateHash.NONE);
        chain.sign(round - 1, new byte[3]);
        return chain.sign(round, new byte[] {(byte) input});
    }

    static List<byte[]> seeds() {
        ReliableSegments reliable = new ReliableSegments(
                1,
                2,
                List.of(
                        new ReliableSegments.Segment(0, new byte[] {2, 7, 7, 9}),
                        new ReliableSegments.Segment(2, new byte[5])));
        return List.of(
                new PeerMessage(1, OptionalInt.of(2), false, run(9, 1))
                        .withTurnMessages(List.of(TurnMessages.sign(TurnMessage.getDefaultInstance(), AUTHOR, SIGNER)))
                        .encode(),
                new PlayerToReferee(
                                1,
                                OptionalLong.of(2),
                                false,
                                true,
                                run(9, 1),
                                List.of(new byte[2], new byte[0]),
                                reliable)
                        .encode(),
                new RefereeToPlayer(
                                9,
                                new RefereeToPlayer.Heartbeat(1, 2, 3, 250),
                                OptionalLong.of(4),
                                List.of(new RefereeToPlayer.Relay(3, 8, List.of(new byte[4]))),
                                reliable)
                        .encode(),
                LinkKey.toReferee(new byte[32])
                        .seal(DatagramHeader.Kind.MPR.header().u32(5), new byte[9]));
    }

    static void read(byte[] input) {
        Target.unlessRejected(() -> DatagramHeader.read(input))
                .filter(header -> header.length() < input.length)
                .flatMap(header -> Target.unlessRejected(
                        () -> LinkKey.toReferee(new byte[32]).open(header, input)));
        stable(input, bytes -> PeerMessage.decode(bytes).encode());
        stable(input, bytes -> PlayerToReferee.decode(bytes).encode());
        stable(input, bytes -> RefereeToPlayer.decode(bytes).encode());
        Target.unlessRejected(() -> {
            ReliableSegments reliable = PlayerToReferee.decode(input).reliable();
            ReliableSender sender = new ReliableSender(0);
            sender.offer(new byte[3000]);
            sender.poll(1100, 0);
            sender.acknowledge(reliable, 1);
            ReliableReceiver receiver = new ReliableReceiver(64);
            receiver.accept(reliable);
            return receiver.parcel(sender.poll(1100, 1_000_000));
        });
    }

    private static void stable(byte[] input, UnaryOperator<byte[]> again) {
        Target.unlessRejected(() -> again.apply(input))
                .ifPresent(written -> assertThat(again.apply(written)).isEqualTo(written));
    }
}
