package dev.ems.protocol.internal.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ReliableChannelTest {
    private static final int TICK_US = 10_000;

    /** Loses three parcels in ten, duplicates one in ten, and delays each by up to 30 ticks. */
    private record BadLink(Random random, Map<Integer, List<byte[]>> due) {
        void send(ReliableSegments reliable, int tick) {
            WireWriter out = new WireWriter();
            reliable.write(out);
            assertThat(out.size()).isLessThanOrEqualTo(DatagramHeader.BODY_BYTES);
            int luck = random.nextInt(10);
            for (int copies = luck < 3 ? 0 : luck == 9 ? 2 : 1; copies > 0; copies--) {
                due.computeIfAbsent(tick + 1 + random.nextInt(30), at -> new ArrayList<>())
                        .add(out.toBytes());
            }
        }

        Stream<ReliableSegments> arrivals(int tick) {
            return due.getOrDefault(tick, List.of()).stream()
                    .map(bytes -> ReliableSegments.read(new WireReader(bytes)));
        }
    }

    @Property(seed = "1", tries = 25)
    void messagesArriveOnceAndInOrderOverABadLink(@ForAll long seed) {
        Random random = new Random(seed);
        ReliableSender sender = new ReliableSender(0);
        ReliableReceiver receiver = new ReliableReceiver(20_000);
        BadLink forth = new BadLink(random, new HashMap<>());
        BadLink back = new BadLink(random, new HashMap<>());
        List<ByteString> sent = new ArrayList<>();
        List<ByteString> received = new ArrayList<>();
        for (int i = 0; i < 60; i++) {
            byte[] message = Hashes.randomBytes(random, random.nextInt(i % 3 == 0 ? 20_000 : 4));
            assertThat(sender.offer(message)).isTrue();
            sent.add(ByteString.copyFrom(message));
        }
        for (int tick = 0; tick < 3000; tick++) {
            long nowUs = (long) tick * TICK_US;
            forth.send(new ReliableSegments(0, 0, sender.poll(DatagramHeader.BODY_BYTES, nowUs)), tick);
            forth.arrivals(tick).forEach(reliable -> received.addAll(receiver.accept(reliable)));
            back.send(receiver.parcel(List.of()), tick);
            back.arrivals(tick).forEach(reliable -> sender.acknowledge(reliable, nowUs));
        }
        assertThat(received).isEqualTo(sent);
        assertThat(sender.isDue(Long.MAX_VALUE)).isFalse();
    }

    @Test
    void aFullBacklogRefusesMessagesUntilSomeAreAcknowledged() {
        ReliableSender sender = new ReliableSender(0);
        assertThat(sender.offer(new byte[Limits.RELIABLE_BACKLOG_BYTES - 100])).isTrue();
        assertThat(sender.poll(DatagramHeader.BODY_BYTES, 0)).hasSize(1);
        assertThat(sender.offer(new byte[500])).isFalse();
        assertThat(sender.acknowledge(new ReliableSegments(1, 0, List.of()), 70))
                .hasValue(70);
        assertThat(sender.offer(new byte[500])).isTrue();
    }

    @Test
    void aMessageOverTheLimitIsRejectedAtItsFirstSegment() {
        ReliableSegments reliable =
                new ReliableSegments(0, 0, List.of(new ReliableSegments.Segment(0, new byte[] {101})));
        assertThat(new ReliableReceiver(101).accept(reliable)).isEmpty();
        assertThatThrownBy(() -> new ReliableReceiver(100).accept(reliable))
                .isInstanceOf(RejectedException.class)
                .hasMessage("a reliable message over 100 bytes");
    }
}
