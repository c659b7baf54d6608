package dev.ems.protocol.internal.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.RecordCodec;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Consumer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class DecodersTest {
    private static final SignedUpdates RUN = new SignedUpdates(
            new UpdateHash(1, -2),
            List.of(new Update(7, new byte[] {1}), new Update(Limits.MAX_ROUND, new byte[0])),
            new byte[64]);
    private static final ReliableSegments PARCEL =
            new ReliableSegments(5, -1, List.of(new ReliableSegments.Segment(1L << 33, new byte[] {4, 5})));
    private static final PeerMessage MPP = new PeerMessage(-1, OptionalInt.of(9), true, RUN);
    private static final PlayerToReferee MPR =
            new PlayerToReferee(3, OptionalLong.of(-4), true, true, RUN, List.of(new byte[] {8}, new byte[0]), PARCEL);
    private static final RefereeToPlayer MRP = new RefereeToPlayer(
            100,
            new RefereeToPlayer.Heartbeat(-5, -6, 7, 500),
            OptionalLong.of(8),
            List.of(new RefereeToPlayer.Relay(2, 98, List.of(new byte[] {1}, new byte[0]))),
            PARCEL);

    enum Team {
        RED,
        BLUE
    }

    record Item(String name, Optional<Team> team, float weight) {}

    record Bag(boolean open, short slots, char mark, double x, List<Item> items) {}

    private record Decoder(byte[] valid, Consumer<byte[]> decode) {}

    private static final List<Decoder> DECODERS = decoders();

    @Test
    void messagesSurviveTheWire() {
        assertThat(PeerMessage.decode(MPP.encode())).usingRecursiveComparison().isEqualTo(MPP);
        assertThat(PlayerToReferee.decode(MPR.encode()))
                .usingRecursiveComparison()
                .isEqualTo(MPR);
        assertThat(RefereeToPlayer.decode(MRP.encode()))
                .usingRecursiveComparison()
                .isEqualTo(MRP);
        assertThat(SignedUpdates.parse(RUN.toByteString()))
                .usingRecursiveComparison()
                .isEqualTo(RUN);
    }

    @Test
    void aWitnessReportSurvivesTheWire() {
        assertThat(readReport(report()))
                .containsExactly("player 3 after 1500", "9: 1 2", "8: 3 4", "player 0 after 70");
    }

    @Test
    void anEnvelopeSaysWhyItIsUnusable() {
        Map.of(
                        DropReason.TRUNCATED,
                        new byte[] {0x13, 0, 1},
                        DropReason.UNKNOWN_KIND,
                        new byte[] {0x23},
                        DropReason.OVERSIZED,
                        new byte[1201])
                .forEach((reason, bytes) -> assertThat(
                                catchThrowableOfType(RejectedException.class, () -> DatagramHeader.read(bytes))
                                        .reason())
                        .isEqualTo(reason));
    }

    @Property(seed = "1")
    void arbitraryBytesAreDecodedOrRejected(@ForAll byte[] bytes) {
        DECODERS.forEach(decoder -> decodeOrReject(decoder, bytes));
    }

    /** Arbitrary bytes seldom pass the first field, so this overwrites each place in a valid message. */
    @Property(seed = "1", tries = 40)
    void damagedMessagesAreDecodedOrRejected(@ForAll long damage) {
        byte[] varint = new WireWriter().varint(damage).toBytes();
        for (Decoder decoder : DECODERS) {
            byte[] valid = decoder.valid();
            decoder.decode().accept(valid);
            for (int at = 0; at < valid.length; at++) {
                decodeOrReject(decoder, Arrays.copyOf(valid, at));
                decodeOrReject(
                        decoder,
                        new WireWriter()
                                .raw(valid, 0, at)
                                .raw(varint)
                                .raw(valid, at + 1, valid.length - at - 1)
                                .toBytes());
            }
        }
    }

    private static void decodeOrReject(Decoder decoder, byte[] bytes) {
        try {
            decoder.decode().accept(bytes);
        } catch (RejectedException expected) {
            assertThat(expected.reason())
                    .isIn(DropReason.TRUNCATED, DropReason.MALFORMED, DropReason.OVERSIZED, DropReason.UNKNOWN_KIND);
        }
    }

    private static List<Decoder> decoders() {
        RecordCodec<Bag> bags = new RecordCodec<>(Bag.class, 1000);
        Bag bag = new Bag(true, (short) 3, 'x', 1.5, List.of(new Item("axe", Optional.of(Team.BLUE), 2)));
        return List.of(
                new Decoder(
                        LinkKey.toReferee(new byte[32])
                                .seal(DatagramHeader.Kind.MPP.header().varint(1).varint(2), new byte[3]),
                        DatagramHeader::read),
                new Decoder(MPP.encode(), PeerMessage::decode),
                new Decoder(MPR.encode(), PlayerToReferee::decode),
                new Decoder(MRP.encode(), RefereeToPlayer::decode),
                new Decoder(RUN.toByteString().toByteArray(), bytes -> SignedUpdates.parse(ByteString.copyFrom(bytes))),
                new Decoder(report(), DecodersTest::readReport),
                new Decoder(bags.encode(bag), bags::decode),
                new Decoder(bags.store(bag), bags::load));
    }

    private static byte[] report() {
        WireWriter out = new WireWriter();
        WitnessReport.write(
                out,
                3,
                1500,
                List.of(
                        new WitnessReport.Sighting(9, new UpdateHash(1, 2)),
                        new WitnessReport.Sighting(8, new UpdateHash(3, 4))));
        WitnessReport.write(out, WitnessReport.REFEREE, 70, List.of());
        return out.toBytes();
    }

    private static List<String> readReport(byte[] bytes) {
        List<String> seen = new ArrayList<>();
        WitnessReport.read(bytes, new WitnessReport.Reader() {
            @Override
            public void section(int player, long delayUs) {
                seen.add("player " + player + " after " + delayUs);
            }

            @Override
            public void sighting(long round, long hashHigh, long hashLow) {
                seen.add(round + ": " + hashHigh + " " + hashLow);
            }
        });
        return seen;
    }
}
