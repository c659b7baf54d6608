package dev.ems.protocol.internal.update;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class UpdateLogTest {
    private static final SigningSession AUTHOR = new SigningSession(1, 1);

    /** The rounds that a report names, after those of a chain of twelve have arrived. */
    private static List<Long> named(UpdateLog log, long... arriving) {
        UpdateChain chain = new UpdateChain(AUTHOR, Ed25519.SCHEME.signer(new byte[32]), 0, UpdateHash.NONE);
        List<SignedUpdates> runs = LongStream.range(0, 12)
                .mapToObj(round -> chain.sign(round, new byte[1]))
                .toList();
        for (long round : arriving) {
            SignedUpdates run = runs.get((int) round);
            log.add(round, run.previous(), run.hashes(AUTHOR).get(0), run);
        }
        WireWriter out = new WireWriter();
        log.report(out, 1, 0);
        List<Long> rounds = new ArrayList<>();
        WitnessReport.read(out.toBytes(), new WitnessReport.Reader() {
            @Override
            public void section(int player, long delayUs) {}

            @Override
            public void sighting(long round, long hashHigh, long hashLow) {
                rounds.add(round);
            }
        });
        return rounds;
    }

    @Test
    void aWitnessNamesBothEndsOfEachPieceAndThenOnlyItsHead() {
        UpdateLog log = UpdateLog.ofWitness();
        assertThat(named(log, 0, 1, 2, 3, 5, 6, 7, 4)).containsExactly(0L, 3L, 5L, 7L, 4L);
        assertThat(named(log, 8, 9, 10, 11)).containsExactly(11L);
    }

    @Test
    void aRefereeNamesEveryUpdate() {
        assertThat(named(UpdateLog.ofReferee(), 0, 1, 2, 3)).containsExactly(0L, 1L, 2L, 3L);
    }
}
