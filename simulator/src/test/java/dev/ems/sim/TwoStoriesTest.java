package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.trial.Finding;
import dev.ems.sim.internal.trial.HitAndRunTrials;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways of telling two stories that the named cheats' own trials leave out. */
class TwoStoriesTest {
    @ParameterizedTest
    @ValueSource(longs = {3, 9})
    void aHitAndRunIsConvictedUnderAnExchange(long seed) {
        assertThat(HitAndRunTrials.findings(seed)).isNotEmpty().allMatch(Finding::right);
    }

    @Test
    void cheatersWhoShareOneWitnessAreAllConvicted() {
        Rig rig = new Rig(1);
        Rig.Guest ann = rig.join("ann", 1);
        List<Rig.Guest> cheaters = IntStream.range(0, 5)
                .mapToObj(number ->
                        rig.arrive("eve-" + number, 0, JoinOptions.defaults(), CheatKind.HIT_AND_RUN.create(number)))
                .toList();
        rig.run(8);
        assertThat(cheaters)
                .allSatisfy(eve -> assertThat(eve.session().ended())
                        .isCompletedWithValueMatching(end -> end.reason() == Reason.CONVICTED));
        assertThat(ann.session().ended()).isNotDone();
    }

    /** The referee's copy agrees with one witness's, and so stands in for it, but proves nothing and has no successor. */
    @Test
    void aFalseSignatureDoesNotHideTheWitnessThatAgreesWithTheReferee() {
        Rig rig = new Rig(1);
        int deceived = rig.join("ann", 1).client.playerId();
        rig.join("bob", 1);
        long[] lastRound = {Long.MAX_VALUE};
        rig.join("eve", 1, new Cheat() {
            @Override
            public Mpr toReferee(Mpr honest) {
                Run run = honest.run();
                return run == null || run.newest().round() < lastRound[0]
                        ? honest
                        : honest.withRun(
                                run.newest().round() > lastRound[0]
                                        ? null
                                        : new Run(run.previous(), run.updates(), new byte[64]));
            }

            @Override
            public Mpp toPeer(int peer, Mpp honest) {
                Run run = honest.run();
                if (run == null || run.newest().round() < lastRound[0]) {
                    return honest;
                }
                if (run.newest().round() > lastRound[0]) {
                    return null;
                }
                Conduct.Insider session = rig.cluster.clients().get(2).insider();
                return peer != deceived
                        ? honest
                        : honest.withRun(new UpdateChain(
                                        session.author(),
                                        session.signer(),
                                        0,
                                        run.hashes(session.author()).get(1))
                                .sign(lastRound[0], new byte[1]));
            }
        });
        rig.run(2.3);
        lastRound[0] = rig.cluster.state().orElseThrow().round() + 4;
        rig.run(3);
        assertThat(rig.cluster.master().verdicts()).hasSize(1);
    }

    @Test
    void slipsThatTheRefereesLackDoNotHideOneThatContradictsTheirs() {
        Rig rig = new Rig(1, settings -> Settings.withExchange(settings, Exchange.LOCKSTEP));
        rig.join("ann", 1);
        boolean[] cheating = {false, false};
        rig.join("eve", 1, new Cheat() {
            @Override
            public Mpp toPeer(int peer, Mpp honest) {
                Slip newest = honest.slips().stream()
                        .map(Slips::read)
                        .filter(slip -> !slip.hasReveal())
                        .reduce((earlier, later) -> later)
                        .orElse(null);
                if (cheating[1]) {
                    return null;
                }
                if (!cheating[0] || newest == null) {
                    return honest;
                }
                cheating[1] = true;
                Conduct.Insider session = rig.cluster.clients().get(1).insider();
                return honest.withSlips(LongStream.of(9000, 9001, 9002, 9003, 9004, 9005, 0)
                        .mapToObj(ahead -> Slips.sign(
                                Slip.newBuilder()
                                        .setTurn(newest.getTurn() + ahead)
                                        .setCommitment(ByteString.copyFrom(new byte[32]))
                                        .build(),
                                session.author(),
                                session.signer()))
                        .toList());
            }
        });
        rig.run(2);
        cheating[0] = true;
        rig.run(4);
        assertThat(rig.cluster.master().verdicts()).hasSize(1);
    }

    @Test
    void aKickedPlayerMayComeBack() {
        Rig rig = new Rig(1);
        rig.join("ann", 1);
        Rig.Guest eve = rig.join("eve", 1, CheatKind.INCONSISTENCY.create(0));
        rig.await("the kick", eve.session().ended()::isDone, 10);
        rig.run(2);
        Rig.Guest again = rig.join("eve", 1);
        rig.run(5);
        assertThat(again.session().ended()).isNotDone();
    }

    @Test
    void aWitnessThatHoldsBothStoriesConvictsThoughTheRefereeHasNeither() {
        Rig rig = new Rig(1);
        rig.join("ann", 1);
        Rig.Guest eve = rig.join("eve", 1, new Cheat() {
            @Override
            public Mpr toReferee(Mpr honest) {
                return honest.withRun(null);
            }

            @Override
            public Mpp toPeer(int peer, Mpp honest) {
                return honest.run() == null
                        ? honest
                        : honest.withRun(
                                new UpdateChain(session().author(), session().signer(), 0, UpdateHash.NONE)
                                        .sign(honest.run().newest().round(), new byte[1]));
            }

            private Conduct.Insider session() {
                return rig.cluster.clients().get(1).insider();
            }
        });
        rig.run(2);
        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.CONVICTED);
    }

    @Test
    void aPeerThatIsConvictedAndMayStayIsNoLongerHeardDirectly() {
        Rig rig = new Rig(2, settings -> settings.setOnConviction(Penalty.RECORD));
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest eve = rig.join("eve", 2, CheatKind.INCONSISTENCY.create(0));
        eve.speed = 3;
        rig.run(8);
        eve.speed = 0;
        rig.run(2);
        assertThat(ann.directPeers()).isEmpty();
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(rig.truth(eve));
    }

    /** Its peers get moves in the clear for turns that it never plays, of its own era or of one to come. */
    @ParameterizedTest
    @CsvSource({"LOCKSTEP, 1000", "LOCKSTEP, 100000000", "NEO, 30"})
    void turnsThatTheRefereesNeverRunAreNotDrawnForLong(Exchange exchange, long turnsAhead) {
        Rig rig =
                new Rig(1, settings -> Settings.withExchange(settings, exchange).setOnConviction(Penalty.RECORD));
        Rig.Guest ann = rig.join("ann", 1);
        ByteString sprint = ByteString.copyFrom(rig.cluster.rules().inputs().encode(new Yard.Pace(Yard.TOP_SPEED)));
        Rig.Guest eve = rig.join("eve", 1, new Cheat() {
            @Override
            public Mpp toPeer(int peer, Mpp honest) {
                Conduct.Insider session = rig.cluster.clients().get(1).insider();
                return honest.withSlips(Stream.concat(
                                honest.slips().stream(),
                                honest.slips().stream()
                                        .map(slip -> Slips.sign(
                                                Slip.newBuilder()
                                                        .setTurn(
                                                                Slips.read(slip).getTurn() + turnsAhead)
                                                        .setReveal(Reveal.newBuilder()
                                                                .setInput(sprint)
                                                                .setActions(1))
                                                        .build(),
                                                session.author(),
                                                session.signer())))
                        .toList());
            }
        });
        rig.run(6);
        assertThat(ann.directPeers()).isEmpty();
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(rig.truth(eve));
    }

    @Test
    void anHonestPlayerWhoseRefereeMissesRoundsIsNotConvictedAndKeepsItsLinks() {
        Rig rig = new Rig(2);
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", 2);
        bob.speed = 1;
        rig.run(2);
        Host mirror = rig.cluster.mirror("mirror-2").host();
        rig.cluster.network().block(bob.host(), mirror, true);
        rig.run(1);
        rig.cluster.network().block(bob.host(), mirror, false);
        rig.run(8);
        rig.invariants.finish();
        assertThat(rig.cluster.master().suspicions()).isEmpty();
        assertThat(ann.directPeers()).containsExactly("bob");
    }
}
