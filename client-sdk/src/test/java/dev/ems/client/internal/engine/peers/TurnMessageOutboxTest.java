package dev.ems.client.internal.engine.peers;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TurnMessageOutboxTest {
    private final TurnMessageOutbox outbox = new TurnMessageOutbox();

    private static SignedTurnMessage turnMessage(int number) {
        return SignedTurnMessage.newBuilder()
                .setSignature(ByteString.copyFrom(new byte[] {(byte) number}))
                .build();
    }

    @Test
    void aHeldRevealWaitsForItsTimeWhileCommitmentsPassIt() {
        outbox.hold(turnMessage(1), 100);
        outbox.add(turnMessage(2));

        assertThat(outbox.take(true, 99)).containsExactly(List.of(turnMessage(2)));
        assertThat(outbox.take(true, 99)).isEmpty();
        assertThat(outbox.dueAtUs()).isEqualTo(100);
        assertThat(outbox.take(true, 100)).containsExactly(List.of(turnMessage(2), turnMessage(1)));
    }

    @Test
    void theLastOneRidesAlongOnlyOnALossyLink() {
        IntStream.rangeClosed(1, 4).forEach(number -> outbox.add(turnMessage(number)));
        outbox.take(true, 0);
        outbox.add(turnMessage(5));

        assertThat(outbox.take(true, 0)).containsExactly(List.of(turnMessage(4), turnMessage(5)));
        outbox.add(turnMessage(6));
        assertThat(outbox.take(false, 0)).containsExactly(List.of(turnMessage(6)));
    }
}
