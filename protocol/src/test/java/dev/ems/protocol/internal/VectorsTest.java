package dev.ems.protocol.internal;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.link.ReliableSegments;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** The bytes in {@code docs/protocol.md}, which clients in other languages rely on. */
class VectorsTest {
    private static final byte[] SECRET =
            HexFormat.of().parseHex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f");
    private static final SigningSession AUTHOR = new SigningSession(7, 0x1122334455667788L);

    record Move(float speed, int turn, boolean fire, Optional<String> say) {}

    static final class Still implements Game<Position, Move> {
        @Override
        public GameSpec<Position, Move> spec() {
            return GameSpec.of("still", Position.class, new Move(1.5f, -3, true, Optional.of("é")));
        }

        @Override
        public Position spawn(Arrival<Position> arrival) {
            return arrival.randomPosition();
        }

        @Override
        public Position position(Position avatar) {
            return avatar;
        }

        @Override
        public Position move(Position avatar, Move input, Step step) {
            return avatar;
        }
    }

    @Test
    void theCodeWritesTheDocumentedBytes() throws IOException {
        GameRules<Position, Move> rules = new GameRules<>(new Still());
        byte[] input = rules.inputs().encode(rules.spec().idle());
        Signatures.Signer signer = Ed25519.SCHEME.signer(SECRET);
        UpdateChain chain = new UpdateChain(AUTHOR, signer, 2, UpdateHash.NONE);
        chain.sign(300, input);
        SignedUpdates run = chain.sign(301, input);
        WireWriter hash = new WireWriter();
        AUTHOR.hash(UpdateHash.NONE, new Update(300, input)).write(hash);
        byte[] exited = new WireWriter()
                .block(Notice.newBuilder().setExited(5).build().toByteArray())
                .toBytes();
        PlayerToReferee mpr =
                new PlayerToReferee(1000, OptionalLong.of(42), false, false, run, List.of(), ReliableSegments.EMPTY);
        PeerMessage mpp = new PeerMessage(1000, OptionalInt.of(900), false, run);
        RefereeToPlayer mrp = new RefereeToPlayer(
                298,
                new RefereeToPlayer.Heartbeat(1000, -500, 200, 750),
                OptionalLong.empty(),
                List.of(new RefereeToPlayer.Relay(5, 300, List.of(input))),
                new ReliableSegments(4, 1, List.of(new ReliableSegments.Segment(0, exited))));
        TurnMessage reveal = TurnMessage.newBuilder()
                .setTurn(300)
                .setReveal(Reveal.newBuilder()
                        .setSalt(ByteString.copyFrom(SECRET, 0, 16))
                        .setInput(ByteString.copyFrom(input)))
                .build();

        Map<String, byte[]> written = Map.of(
                "public key", signer.publicKey(),
                "input", input,
                "fingerprint", new WireWriter().u64(rules.fingerprint()).toBytes(),
                "proof", signer.sign(Tickets.proofMessage(SECRET, "one")),
                "update hash", hash.toBytes(),
                "run", run.toByteString().toByteArray(),
                "mpr",
                        LinkKey.toReferee(SECRET)
                                .seal(DatagramHeader.Kind.MPR.header().u32(9), mpr.encode()),
                "mpp",
                        LinkKey.betweenPeers(SECRET, 5, 2)
                                .seal(DatagramHeader.Kind.MPP.header().varint(5).varint(2), mpp.encode()),
                "mrp", LinkKey.fromReferee(SECRET).seal(DatagramHeader.Kind.MRP.header(), mrp.encode()),
                "commitment", TurnMessages.commitmentTo(reveal, AUTHOR).toByteArray());

        assertThat(written.keySet().stream()
                        .collect(Collectors.toMap(
                                name -> name, name -> HexFormat.of().formatHex(written.get(name)))))
                .isEqualTo(documented());
    }

    private static Map<String, String> documented() throws IOException {
        String block = Files.readString(Path.of("../docs/protocol.md")).replaceFirst("(?s).*```vectors(.*)```.*", "$1");
        return block.strip()
                .replaceAll("\\R +", "")
                .lines()
                .collect(Collectors.toMap(line -> line.substring(0, 13).strip(), line -> line.substring(13)));
    }
}
