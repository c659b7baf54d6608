package dev.ems.protocol.internal.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LinkKeyTest {
    private static final byte[] SECRET = Hashes.sha256(new byte[] {1});
    private final LinkKey sender = LinkKey.toReferee(SECRET);
    private final LinkKey receiver = LinkKey.toReferee(SECRET);

    @Test
    void aChangedBitIsRejectedAndDoesNotBlockTheGenuineDatagram() {
        byte[] genuine = seal(sender, 42);
        for (int bit = 0; bit < genuine.length * 8; bit++) {
            byte[] forged = genuine.clone();
            forged[bit / 8] ^= (byte) (1 << bit % 8);
            assertThatThrownBy(() -> open(receiver, forged)).isInstanceOf(RejectedException.class);
        }
        assertThat(open(receiver, genuine)).containsExactly(42);
    }

    @Test
    void aLateDatagramOpensOnceUnless64NewerOnesWereSent() {
        List<byte[]> sent =
                IntStream.rangeClosed(0, 64).mapToObj(i -> seal(sender, i)).toList();
        for (int i = 64; i > 0; i--) {
            assertThat(open(receiver, sent.get(i))).containsExactly(i);
            assertThat(receiver.isNewest(DatagramHeader.read(sent.get(i)))).isEqualTo(i == 64);
        }
        sent.forEach(datagram -> assertRejected(receiver, datagram, DropReason.REPLAYED));
    }

    @Test
    void aKeyServesOneDirectionSenderAndGeneration() {
        assertRejected(LinkKey.fromReferee(SECRET), seal(sender, 1), DropReason.FORGED);
        byte[] datagram = seal(LinkKey.betweenPeers(SECRET, 1, 5), 9);
        assertRejected(LinkKey.betweenPeers(SECRET, 2, 5), datagram, DropReason.FORGED);
        assertRejected(LinkKey.betweenPeers(SECRET, 1, 6), datagram, DropReason.FORGED);
        assertThat(open(LinkKey.betweenPeers(SECRET, 1, 5), datagram)).containsExactly(9);
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 31, 32})
    void countersDoNotWrapAtAPowerOfTwo(int power) {
        long first = (1L << power) - 2;
        LinkKey old = new LinkKey(SECRET, first);
        LinkKey opener = new LinkKey(SECRET, 0);
        for (int i = 0; i < 4; i++) {
            byte[] datagram = seal(old, i);
            assertThat(DatagramHeader.read(datagram).counter()).isEqualTo(first + i);
            assertThat(open(opener, datagram)).containsExactly(i);
            assertRejected(opener, datagram, DropReason.REPLAYED);
        }
        assertThat(ciphertext(1L << power)).isNotEqualTo(ciphertext(0));
    }

    private static byte[] ciphertext(long counter) {
        byte[] datagram = new LinkKey(SECRET, counter).seal(DatagramHeader.Kind.MRP.header(), new byte[16]);
        return Arrays.copyOfRange(
                datagram, DatagramHeader.read(datagram).length(), datagram.length - DatagramHeader.TAG_BYTES);
    }

    private static byte[] seal(LinkKey key, int body) {
        return key.seal(DatagramHeader.Kind.MPR.header().u32(7), new byte[] {(byte) body});
    }

    private static byte[] open(LinkKey key, byte[] datagram) {
        return key.open(DatagramHeader.read(datagram), datagram);
    }

    private static void assertRejected(LinkKey key, byte[] datagram, DropReason reason) {
        assertThatThrownBy(() -> open(key, datagram))
                .isInstanceOfSatisfying(
                        RejectedException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }
}
