package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.link.Mrp;
import dev.ems.protocol.internal.link.Parcel;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.sim.internal.cluster.CheapSignatures;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.UnaryOperator;

/** Headers, the three bodies, and the reliable channel. What is read must be written so that it reads the same. */
final class Datagrams {
    static final Author AUTHOR = new Author(1, 2);
    static final Signatures SCHEME = new CheapSignatures();
    static final Signatures.Signer SIGNER = SCHEME.signer(new byte[32]);

    private Datagrams() {}

    static Run run(long round, int input) {
        UpdateChain chain = new UpdateChain(AUTHOR, SIGNER, 2, UpdateHash.NONE);
        chain.sign(round - 1, new byte[3]);
        return chain.sign(round, new byte[] {(byte) input});
    }

    static List<byte[]> seeds() {
        Parcel parcel = new Parcel(
                1, 2, List.of(new Parcel.Segment(0, new byte[] {2, 7, 7, 9}), new Parcel.Segment(2, new byte[5])));
        return List.of(
                new Mpp(1, OptionalInt.of(2), false, run(9, 1))
                        .withSlips(List.of(Slips.sign(Slip.getDefaultInstance(), AUTHOR, SIGNER)))
                        .encode(),
                new Mpr(1, OptionalLong.of(2), false, true, run(9, 1), List.of(new byte[2], new byte[0]), parcel)
                        .encode(),
                new Mrp(
                                9,
                                new Mrp.Heartbeat(1, 2, 3, 250),
                                OptionalLong.of(4),
                                List.of(new Mrp.Relay(3, 8, List.of(new byte[4]))),
                                parcel)
                        .encode(),
                LinkKey.toReferee(new byte[32]).seal(Envelope.Kind.MPR.header().u32(5), new byte[9]));
    }

    static void read(byte[] input) {
        Target.unlessRejected(() -> Envelope.read(input))
                .filter(envelope -> envelope.length() < input.length)
                .flatMap(envelope -> Target.unlessRejected(
                        () -> LinkKey.toReferee(new byte[32]).open(envelope, input)));
        stable(input, bytes -> Mpp.decode(bytes).encode());
        stable(input, bytes -> Mpr.decode(bytes).encode());
        stable(input, bytes -> Mrp.decode(bytes).encode());
        Target.unlessRejected(() -> {
            Parcel parcel = Mpr.decode(input).parcel();
            ReliableSender sender = new ReliableSender(0);
            sender.offer(new byte[3000]);
            sender.poll(1100, 0);
            sender.acknowledge(parcel, 1);
            ReliableReceiver receiver = new ReliableReceiver(64);
            receiver.accept(parcel);
            return receiver.parcel(sender.poll(1100, 1_000_000));
        });
    }

    private static void stable(byte[] input, UnaryOperator<byte[]> again) {
        Target.unlessRejected(() -> again.apply(input))
                .ifPresent(written -> assertThat(again.apply(written)).isEqualTo(written));
    }
}
