package dev.ems.client.internal.engine.session;

import static dev.ems.client.internal.engine.CountingGame.RULES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.internal.engine.RecordingOutput;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MirrorDiallerTest {
    private final RecordingOutput output = new RecordingOutput();
    private final MirrorDialler dialler = new MirrorDialler(RULES, output, Ed25519.SCHEME.signer(new byte[32]), false);

    @BeforeEach
    void grant() {
        dialler.tick(false, 0);
        dialler.tick(false, 0);
        dialler.granted(Grant.newBuilder()
                .addMirrors(MirrorAddress.newBuilder().setMirror("near"))
                .addMirrors(MirrorAddress.newBuilder().setMirror("far"))
                .build());
        dialler.tick(false, 0);
        assertThat(output.calls).containsExactly("ticket", "dial near");
        output.calls.clear();
    }

    @Test
    void aDialIsGivenUpAfterItsTime() {
        assertThat(dialler.tick(false, 19_000_000)).isTrue();
        assertThat(dialler.tick(false, 20_000_000)).isFalse();
    }

    @Test
    void mirrorsAreTriedInTurnWithAPauseAfterEachTour() {
        dialler.failed(true, 0);
        dialler.tick(false, 0);
        dialler.failed(true, 0);
        dialler.tick(false, 0);
        assertThat(output.calls).containsExactly("hang up", "dial far", "hang up");
        dialler.tick(false, 250_000);
        assertThat(output.calls).endsWith("dial near");
        assertThat(dialler.isCurrent(2)).as("a stream that was given up").isFalse();
    }

    @ParameterizedTest
    @CsvSource({"false, dial near", "true, dial far"})
    void aBrokenStreamGoesBackToItsMirrorUnlessThatIsAtFault(boolean mirrorAtFault, String next) {
        dialler.welcomed(0);
        dialler.failed(mirrorAtFault, 0);
        dialler.tick(true, 0);
        assertThat(output.calls).containsExactly("hang up", next);
    }

    @Test
    void aNewTicketIsAskedForOnce() {
        dialler.needTicket(true, 0);
        dialler.tick(true, 0);
        dialler.tick(true, 0);
        assertThat(output.calls).containsExactly("hang up", "ticket");
    }
}
