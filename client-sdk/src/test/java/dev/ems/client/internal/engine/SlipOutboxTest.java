package dev.ems.client.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.SignedSlip;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SlipOutboxTest {
    private final SlipOutbox outbox = new SlipOutbox();

    private static SignedSlip slip(int number) {
        return SignedSlip.newBuilder()
                .setSignature(ByteString.copyFrom(new byte[] {(byte) number}))
                .build();
    }

    @Test
    void aHeldRevealWaitsForItsTimeWhileCommitmentsPassIt() {
        outbox.hold(slip(1), 100);
        outbox.add(slip(2));

        assertThat(outbox.take(99)).containsExactly(List.of(slip(2)));
        assertThat(outbox.take(99)).isEmpty();
        assertThat(outbox.dueUs()).isEqualTo(100);
        assertThat(outbox.take(100)).containsExactly(List.of(slip(2), slip(1)));
    }

    @Test
    void twoEarlierSlipsRideAlong() {
        IntStream.rangeClosed(1, 4).forEach(number -> outbox.add(slip(number)));
        outbox.take(0);
        outbox.add(slip(5));

        assertThat(outbox.take(0)).containsExactly(List.of(slip(3), slip(4), slip(5)));
    }
}
