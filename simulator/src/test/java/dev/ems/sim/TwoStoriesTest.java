package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.HitAndRunTrials;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import dev.ems.sim.internal.trial.TrialResult;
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
    @ValueSource(longs = {3, 9, 12})
    void aHitAndRunIsConvictedWhateverTheExchangeAndTheDelays(long seed) {
        assertThat(HitAndRunTrials.findings(seed)).isNotEmpty().noneMatch(TrialResult::succeeded);
    }

    @Test
    void cheatersWhoShareOneWitnessAreAllConvicted() {
        ScriptedCluster sim = new ScriptedCluster(1);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        List<ScriptedCluster.ScriptedPlayer> cheaters = IntStream.range(0, 5)
                .mapToObj(number ->
                        sim.arrive("eve-" + number, 0, JoinOptions.defaults(), CheatKind.HIT_AND_RUN.create(number)))
                .toList();
        sim.run(8);
        assertThat(cheaters)
                .allSatisfy(eve -> assertThat(eve.session().ended())
                        .isCompletedWithValueMatching(end -> end.reason() == Reason.CONVICTED));
        assertThat(ann.session().ended()).isNotDone();
    }

    /** The referee's copy agrees with one witness's, and so stands in for it, but proves nothing and has no successor. */
    @Test
    void aFalseSignatureDoesNotHideTheWitnessThatAgreesWithTheReferee() {
        ScriptedCluster sim = new ScriptedCluster(1);
        int deceived = sim.join("ann", 1).client.playerId();
        sim.join("bob", 1);
        long[] lastRound = {Long.MAX_VALUE};
        sim.join("eve", 1, new Cheat() {
            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                SignedUpdates run = honest.run();
                return run == null || run.newest().round() < lastRound[0]
                        ? honest
                        : honest.withRun(
                                run.newest().round() > lastRound[0]
                                        ? null
                                        : new SignedUpdates(run.previous(), run.updates(), new byte[64]));
            }

            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                SignedUpdates run = honest.run();
                if (run == null || run.newest().round() < lastRound[0]) {
                    return honest;
                }
                if (run.newest().round() > lastRound[0]) {
                    return null;
                }
                CheatHooks.SessionSecrets session = sim.cluster.clients().get(2).secrets();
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
        sim.run(2.3);
        lastRound[0] = sim.cluster.state().orElseThrow().round() + 4;
        sim.run(3);
        assertThat(sim.cluster.master().verdicts()).hasSize(1);
    }

    /** The last that the witness gets is past the referee's story, and shows nothing of the rounds that the two share. */
    @ParameterizedTest
    @ValueSource(ints = {4, 5, 6, 7})
    void aSecondStoryThatSkipsTheRefereesLastRoundIsConvicted(int roundsAhead) {
        ScriptedCluster sim = new ScriptedCluster(1);
        sim.join("ann", 1);
        long[] lastRound = {Long.MAX_VALUE};
        sim.join("eve", 1, new Cheat() {
            private UpdateHash previous;

            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                return honest.run() == null || honest.run().newest().round() <= lastRound[0]
                        ? honest
                        : honest.withRun(null);
            }

            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                if (honest.run() == null) {
                    return honest;
                }
                CheatHooks.SessionSecrets session = sim.cluster.clients().get(1).secrets();
                long past = honest.run().newest().round() - lastRound[0];
                if (past < -2) {
                    previous = honest.run()
                            .hashes(session.author())
                            .get(honest.run().updates().size() - 1);
                    return honest;
                }
                if (past < 0 || past > 2) {
                    return null;
                }
                SignedUpdates run = new UpdateChain(session.author(), session.signer(), 0, previous)
                        .sign(lastRound[0] + (past == 2 ? 2 : past - 2), new byte[1]);
                previous = run.hashes(session.author()).get(0);
                return honest.withRun(run);
            }
        });
        sim.run(2.3);
        lastRound[0] = sim.cluster.state().orElseThrow().round() + 4 + roundsAhead;

        sim.run(4);

        assertThat(sim.cluster.master().verdicts()).hasSize(1);
    }

    @Test
    void turnMessagesThatTheRefereesLackDoNotHideOneThatContradictsTheirs() {
        ScriptedCluster sim =
                new ScriptedCluster(1, settings -> WorldSettingsRules.withExchange(settings, Exchange.LOCKSTEP));
        sim.join("ann", 1);
        boolean[] cheating = {false, false};
        sim.join("eve", 1, new Cheat() {
            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                TurnMessage newest = honest.turnMessages().stream()
                        .map(TurnMessages::read)
                        .filter(turnMessage -> !turnMessage.hasReveal())
                        .reduce((earlier, later) -> later)
                        .orElse(null);
                if (cheating[1]) {
                    return null;
                }
                if (!cheating[0] || newest == null) {
                    return honest;
                }
                cheating[1] = true;
                CheatHooks.SessionSecrets session = sim.cluster.clients().get(1).secrets();
                return honest.withTurnMessages(LongStream.of(9000, 9001, 9002, 9003, 9004, 9005, 0)
                        .mapToObj(ahead -> TurnMessages.sign(
                                TurnMessage.newBuilder()
                                        .setTurn(newest.getTurn() + ahead)
                                        .setCommitment(ByteString.copyFrom(new byte[32]))
                                        .build(),
                                session.author(),
                                session.signer()))
                        .toList());
            }
        });
        sim.run(2);
        cheating[0] = true;
        sim.run(4);
        assertThat(sim.cluster.master().verdicts()).hasSize(1);
    }

    @Test
    void aKickedPlayerMayComeBack() {
        ScriptedCluster sim = new ScriptedCluster(1);
        sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1, CheatKind.INCONSISTENCY.create(0));
        sim.await("the kick", eve.session().ended()::isDone, 10);
        sim.run(2);
        ScriptedCluster.ScriptedPlayer again = sim.join("eve", 1);
        sim.run(5);
        assertThat(again.session().ended()).isNotDone();
    }

    @Test
    void aWitnessThatHoldsBothStoriesConvictsThoughTheRefereeHasNeither() {
        ScriptedCluster sim = new ScriptedCluster(1);
        sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1, new Cheat() {
            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                return honest.withRun(null);
            }

            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                return honest.run() == null
                        ? honest
                        : honest.withRun(
                                new UpdateChain(session().author(), session().signer(), 0, UpdateHash.NONE)
                                        .sign(honest.run().newest().round(), new byte[1]));
            }

            private CheatHooks.SessionSecrets session() {
                return sim.cluster.clients().get(1).secrets();
            }
        });
        sim.run(2);
        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.CONVICTED);
    }

    @Test
    void aPeerThatIsConvictedAndMayStayIsNoLongerHeardDirectly() {
        ScriptedCluster sim = new ScriptedCluster(2, settings -> settings.setOnConviction(Penalty.RECORD));
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, CheatKind.INCONSISTENCY.create(0));
        eve.speed = 3;
        sim.run(8);
        eve.speed = 0;
        sim.run(2);
        assertThat(ann.directPeers()).isEmpty();
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(sim.truth(eve));
    }

    /** Its peers get moves in the clear for turns that it never plays, of its own era or of one to come. */
    @ParameterizedTest
    @CsvSource({"LOCKSTEP, 1000", "LOCKSTEP, 100000000", "NEO, 30"})
    void turnsThatTheRefereesNeverRunAreNotDrawnForLong(Exchange exchange, long turnsAhead) {
        ScriptedCluster sim = new ScriptedCluster(
                1,
                settings -> WorldSettingsRules.withExchange(settings, exchange).setOnConviction(Penalty.RECORD));
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ByteString sprint =
                ByteString.copyFrom(sim.cluster.rules().inputs().encode(new ScriptedGame.Pace(ScriptedGame.TOP_SPEED)));
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1, new Cheat() {
            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                CheatHooks.SessionSecrets session = sim.cluster.clients().get(1).secrets();
                return honest.withTurnMessages(Stream.concat(
                                honest.turnMessages().stream(),
                                honest.turnMessages().stream()
                                        .map(turnMessage -> TurnMessages.sign(
                                                TurnMessage.newBuilder()
                                                        .setTurn(TurnMessages.read(turnMessage)
                                                                        .getTurn()
                                                                + turnsAhead)
                                                        .setReveal(Reveal.newBuilder()
                                                                .setInput(sprint)
                                                                .setActions(1))
                                                        .build(),
                                                session.author(),
                                                session.signer())))
                        .toList());
            }
        });
        sim.run(6);
        assertThat(ann.directPeers()).isEmpty();
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(sim.truth(eve));
    }

    @Test
    void anHonestPlayerWhoseRefereeMissesRoundsIsNotConvictedAndKeepsItsLinks() {
        ScriptedCluster sim = new ScriptedCluster(2);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2);
        bob.speed = 1;
        sim.run(2);
        SimHost mirror = sim.cluster.mirror("mirror-2").host();
        sim.cluster.network().block(bob.host(), mirror, true);
        sim.run(1);
        sim.cluster.network().block(bob.host(), mirror, false);
        sim.run(8);
        sim.invariants.finish();
        assertThat(sim.cluster.master().suspicions()).isEmpty();
        assertThat(ann.directPeers()).containsExactly("bob");
    }
}
