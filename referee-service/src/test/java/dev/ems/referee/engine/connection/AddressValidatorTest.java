package dev.ems.referee.engine.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.ReliableSegments;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class AddressValidatorTest {
    private static final InetSocketAddress HOME = new InetSocketAddress("127.0.0.1", 1000);
    private static final InetSocketAddress OTHER = new InetSocketAddress("127.0.0.1", 2000);

    private final AddressValidator validator = new AddressValidator();
    private final SplittableRandom entropy = new SplittableRandom(1);
    private long nowUs;

    private OptionalLong arrive(InetSocketAddress from, OptionalLong answer) {
        nowUs += 100_000;
        return validator.arrived(
                from,
                new PlayerToReferee(0, answer, false, false, null, List.of(), ReliableSegments.EMPTY),
                entropy,
                nowUs);
    }

    @Test
    void anAddressIsUsedOnlyOnceItHasAnsweredItsChallenge() {
        OptionalLong challenge = arrive(HOME, OptionalLong.empty());
        arrive(HOME, OptionalLong.of(challenge.orElseThrow() + 1));
        assertThat(validator.destination()).isNull();
        assertThat(arrive(HOME, challenge)).isEmpty();
        assertThat(validator.destination()).isEqualTo(HOME);
    }

    @Test
    void anAnswerDoesNotCountFromAnotherAddress() {
        OptionalLong challenge = arrive(HOME, OptionalLong.empty());
        arrive(HOME, challenge);
        arrive(OTHER, challenge);
        assertThat(validator.destination()).isEqualTo(HOME);
    }

    @Test
    void aClientThatGoesBackToItsStreamIsAnsweredThere() {
        arrive(HOME, arrive(HOME, OptionalLong.empty()));
        arrive(null, OptionalLong.empty());
        assertThat(validator.destination()).isNull();
    }
}
