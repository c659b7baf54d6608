package dev.ems.master.player;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.MirrorSample;
import dev.ems.protocol.internal.proto.NeighbourSample;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class LagAnalyserTest {
    private static final ConnectionSample WELL = ConnectionSample.newBuilder()
            .setRounds(100)
            .setRoundTripUs(40_000)
            .setUdp(true)
            .setNeighbours(4)
            .build();
    private static final ConnectionSample LATE =
            WELL.toBuilder().setLateRounds(40).setCorrections(60).build();
    private static final MirrorSample CALM = MirrorSample.newBuilder()
            .setMinRoundUs(50_000)
            .setWorkUs(2000)
            .setPlayers(5)
            .build();
    private static final MirrorSample SLOW =
            CALM.toBuilder().setWorkUs(80_000).setPauseUs(400_000).build();

    private static LagDiagnosis diagnose(MirrorSample own, MirrorSample other, ConnectionSample... samples) {
        LagReport.Builder home = LagReport.newBuilder();
        LagReport.Builder far = LagReport.newBuilder();
        for (int i = 0; i < samples.length; i++) {
            home.addConnection(samples[i].toBuilder().setEndedAtUs(i * LagLimits.SAMPLE_US))
                    .addMirror(own.toBuilder().setEndedAtUs(i * LagLimits.SAMPLE_US));
            // Each mirror has a clock of its own.
            far.addMirror(other.toBuilder().setEndedAtUs(77_000_000 + i * LagLimits.SAMPLE_US))
                    .setNowUs(77_000_000);
        }
        return new LagAnalyser(List.of(
                        new LagAnalyser.MirrorReport("home", home.build(), Instant.EPOCH),
                        new LagAnalyser.MirrorReport("far", far.build(), Instant.EPOCH)))
                .diagnose();
    }

    @Test
    void lateUpdatesAreTheLinesFaultOnlyWhileTheMirrorsAreWell() {
        assertThat(diagnose(CALM, CALM, LATE).cause()).isEqualTo(LagDiagnosis.Cause.LINE);
        assertThat(diagnose(SLOW, SLOW, LATE).cause()).isEqualTo(LagDiagnosis.Cause.GAME);
        assertThat(diagnose(CALM, SLOW, LATE).sentence()).contains("the mirror far", "80 ms of work there");
        assertThat(diagnose(CALM, CALM.toBuilder().setPauseUs(600_000).build(), LATE)
                        .sentence())
                .contains("far: it stood still for 600 ms");
        assertThat(diagnose(CALM.toBuilder().setLatePlayers(5).build(), CALM, LATE)
                        .sentence())
                .contains("the mirror home or its network");
    }

    @Test
    void aSpikeOnEveryMirrorIsTheGamesAndWorkThatFitsALongRoundIsNobodys() {
        MirrorSample spike = CALM.toBuilder().setSpikeUs(400_000).build();
        assertThat(diagnose(spike, spike, WELL).cause()).isEqualTo(LagDiagnosis.Cause.GAME);
        assertThat(diagnose(spike, CALM, WELL).cause()).isEqualTo(LagDiagnosis.Cause.MIRROR);
        MirrorSample roomy =
                CALM.toBuilder().setWorkUs(45_000).setRoundUs(200_000).build();
        assertThat(diagnose(roomy, roomy, WELL).cause()).isEqualTo(LagDiagnosis.Cause.NONE);
    }

    @Test
    void correctionsOfTimelyUpdatesAreTheGames() {
        assertThat(diagnose(CALM, CALM, WELL.toBuilder().setCorrections(90).build())
                        .cause())
                .isEqualTo(LagDiagnosis.Cause.GAME);
    }

    @Test
    void oneBadLinkIsThePeersAndMostOfThemAreTheLines() {
        ConnectionSample one = WELL.toBuilder()
                .setTroubledNeighbours(1)
                .setWorstNeighbour(NeighbourSample.newBuilder()
                        .setAccount(9)
                        .setName("bob")
                        .setLostPerMille(55))
                .build();
        assertThat(diagnose(CALM, CALM, one).peer()).isEqualTo(9);
        assertThat(diagnose(CALM, CALM, one.toBuilder().setBadLinks(3).build()).cause())
                .isEqualTo(LagDiagnosis.Cause.LINE);
    }

    @Test
    void aTroubleThatHasPassedIsStillNamedAndOneOddMomentDoesNotDecide() {
        assertThat(diagnose(
                                CALM,
                                CALM,
                                LATE,
                                LATE,
                                WELL.toBuilder().setCorrections(90).build(),
                                WELL,
                                WELL)
                        .sentence())
                .startsWith("The trouble has passed. It was the player's line");
        assertThat(diagnose(CALM, CALM, WELL).cause()).isEqualTo(LagDiagnosis.Cause.NONE);
        assertThat(diagnose(CALM, CALM).cause()).isEqualTo(LagDiagnosis.Cause.UNKNOWN);
    }
}
