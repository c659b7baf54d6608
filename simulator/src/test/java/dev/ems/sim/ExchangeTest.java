package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.exchange.ExchangeScheme;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cheat.FalseReveal;
import dev.ems.sim.internal.cheat.MoveCopier;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.ActionTraceRun;
import dev.ems.sim.internal.trial.LookAheadTrial;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import dev.ems.sim.internal.trial.TrialResult;
import dev.ems.sim.internal.trial.TurnTrials;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ExchangeTest {
    private static final String HIDING = "LOCKSTEP|ASYNCHRONOUS|PIPELINED|SEMI_LOCK|NEO";
    private static final String WITH_TURNS = "STOP_AND_WAIT|" + HIDING;

    @ParameterizedTest
    @EnumSource(names = {"OPEN", "STOP_AND_WAIT"})
    void withoutCommitmentsABotThatLooksAheadWins(Exchange exchange) {
        assertThat(LookAheadTrial.wins(exchange, LookAheadTrial.Help.NONE, 100)).isGreaterThan(0.95);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = HIDING)
    void withCommitmentsItWinsByChanceWhateverHelpsIt(Exchange exchange) {
        assertThat(LookAheadTrial.Help.values())
                .allSatisfy(help ->
                        assertThat(LookAheadTrial.wins(exchange, help, 200)).isBetween(0.38, 0.62));
    }

    @ParameterizedTest
    @CsvSource({
        "STOP_AND_WAIT, 100, 10",
        "LOCKSTEP, 100, 5",
        "LOCKSTEP, 10, 20",
        "ASYNCHRONOUS, 100, 5",
        "PIPELINED, 100, 20",
        "SEMI_LOCK, 100, 20",
        "NEO, 100, 20"
    })
    void turnsTakeAsLongAsTheirMessagesOrARound(Exchange exchange, int delayMs, double perSecond) {
        assertThat(TurnTrials.turnsPerSecond(exchange, delayMs * 1000L)).isBetween(0.95 * perSecond, 1.05 * perSecond);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = HIDING)
    void aFalseTurnMessageConvictsAndAWithheldOneRemoves(Exchange exchange) {
        assertThat(Stream.of(FalseReveal.Form.values()).map(form -> TurnTrials.falseReveal(exchange, form)))
                .noneMatch(TrialResult::succeeded);
        assertThat(TurnTrials.withholdReveal(exchange)).matches(result -> !result.succeeded());
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = "OPEN|" + WITH_TURNS)
    void theDemosCheaterIsConvictedUnderEachExchange(Exchange exchange) {
        ScriptedCluster sim = rig(exchange);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, CheatKind.INCONSISTENCY.create(0));
        sim.run(15);

        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.CONVICTED);
        assertThat(ann.session().ended()).isNotDone();
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = WITH_TURNS)
    void relayedPlayersTakeTurnsThroughAFailoverAndALeave(Exchange exchange) {
        ScriptedCluster sim = rig(exchange);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob =
                sim.join("bob", JoinOptions.defaults().withRelayOnly().withMirror("mirror-2"), CheatHooks.HONEST);
        ScriptedCluster.ScriptedPlayer leaver = sim.join("leaver", 1);
        bob.script = session -> session.send(new ScriptedGame.Pace(1), new ScriptedGame.Pin("1234"));
        sim.run(2.013);
        sim.cluster.mirror("mirror-2").kill();
        leaver.session().close();
        sim.run(6);
        ann.accepted.clear();
        sim.invariants.finish();

        assertThat(ann.accepted).hasSizeGreaterThan(10).isSorted().doesNotHaveDuplicates();
        assertThat(bob.session().view().secret(ScriptedGame.Pin.class)).contains(new ScriptedGame.Pin("1234"));
        assertThat(bob.session().stats().exchange()).isEqualTo(ExchangeSchemes.name(exchange));
    }

    @Test
    void outsideTheZoneOfControlAPlayerRunsFree() {
        assertThat(distanceWalkedBesideASlowPair(
                        settings -> WorldSettingsRules.withExchange(settings, Exchange.ASYNCHRONOUS)))
                .isGreaterThan(9.5);
        assertThat(distanceWalkedBesideASlowPair(
                        settings -> WorldSettingsRules.withExchange(settings, Exchange.LOCKSTEP)
                                .getTurnsBuilder()
                                .setCellSize(150)))
                .isGreaterThan(9.5);
        assertThat(distanceWalkedBesideASlowPair(
                        settings -> WorldSettingsRules.withExchange(settings, Exchange.LOCKSTEP)))
                .isLessThan(2.5);
    }

    private static double distanceWalkedBesideASlowPair(Consumer<WorldSettings.Builder> change) {
        ScriptedCluster sim =
                new ScriptedCluster(ScriptedCluster.cluster(1, change, new DelayModel.Uniform(100_000, 100_000, 0)));
        sim.join("ann", 1);
        sim.join("bob", 1);
        ScriptedCluster.ScriptedPlayer far = sim.join("far", 1);
        far.command(new ScriptedGame.Jump(400));
        far.speed = 1;
        sim.run(3);
        double before = sim.truth(far).x();
        sim.run(10);
        return sim.truth(far).x() - before;
    }

    @Test
    void theLineOfSightCoversWhatAPipelineCanCloseIn() {
        WorldSettings.Builder settings =
                WorldSettingsRules.withExchange(WorldSettingsRules.defaults("yard"), Exchange.PIPELINED);
        settings.getTurnsBuilder().setZoneOfControl(50).setTopSpeed(20);
        ExchangeTerms terms = ExchangeTerms.of(settings.build(), 200_000).orElseThrow();
        assertThat(terms.depth()).isEqualTo(8);
        assertThat(terms.interestRadius(new ScriptedGame().spec())).isGreaterThanOrEqualTo(50 + 2 * 8 * 20 * 0.05);
    }

    @Test
    void movesInThePipelineOfADeadAvatarAreIgnored() {
        ScriptedGame mortal = new ScriptedGame() {
            @Override
            public boolean isAlive(Walker walker) {
                return walker.coins() >= 0;
            }
        };
        var cluster = new SimCluster<>(
                mortal,
                WorldSettingsRules.withExchange(WorldSettingsRules.defaults("yard"), Exchange.PIPELINED)
                        .build(),
                new CheapSignatures(),
                new DelayModel.Uniform(100_000, 100_000, 0),
                0,
                0,
                1);
        cluster.addMirror(0);
        ScriptedCluster sim = new ScriptedCluster(cluster);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 1);
        sim.run(3);
        ann.script = session -> {
            session.send(new ScriptedGame.Pace(0, true, false));
            ann.script = null;
            sim.cluster
                    .scheduler()
                    .after(100_000, () -> bob.script = own -> own.send(new ScriptedGame.Pace(1, true, false)));
        };
        sim.run(3);
        assertThat(List.of(sim.truth(ann), sim.truth(bob)))
                .containsExactly(new ScriptedGame.Walker(100, 0), new ScriptedGame.Walker(100, -1));
    }

    @Test
    void aPlayerWhoAlwaysCommitsLateIsSuspected() {
        ScriptedCluster sim = rig(Exchange.PIPELINED);
        int victim = sim.join("ann", 1).client.playerId();
        sim.join("eve", 2, new MoveCopier(victim, Exchange.PIPELINED, new HashMap<>(), true, CheatHooks.HONEST));
        sim.run(25);
        assertThat(sim.suspects("late-commit")).containsOnlyKeys("eve");
    }

    @ParameterizedTest
    @CsvSource({"true, false", "false, true", "true, true"})
    void semiLockRecoversALostCommitmentALostRevealAndBoth(boolean commitment, boolean reveal) {
        ScriptedCluster sim = rig(Exchange.SEMI_LOCK);
        Set<Long> lost = new HashSet<>();
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2, new CheatHooks() {
            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                return honest.withTurnMessages(honest.turnMessages().stream()
                        .filter(signed ->
                                !(lost.contains(TurnMessages.read(signed).getTurn())
                                        && (TurnMessages.read(signed).hasReveal() ? reveal : commitment)))
                        .toList());
            }
        });
        bob.speed = 3;
        sim.run(3);
        lost.add(sim.cluster.state().orElseThrow().round() + 5);
        sim.run(1);
        bob.speed = 0;
        sim.run(1);

        assertThat(ann.accepted).doesNotContainAnyElementsOf(lost);
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(sim.truth(bob));
    }

    @Test
    void semiLockRunsEachActionOfAFrameInItsShareOfTheTime() {
        ScriptedCluster sim = rig(Exchange.SEMI_LOCK);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2);
        sim.run(3);
        bob.script = session -> {
            sim.cluster.scheduler().after(10_000, () -> session.send(new ScriptedGame.Pace(4)));
            sim.cluster.scheduler().after(20_000, () -> session.send(new ScriptedGame.Pace(2)));
            bob.script = null;
        };
        sim.run(1);

        assertThat(sim.truth(bob).x()).isCloseTo(100 + (4 + 2 + 0) * 0.05 / 3, within(1e-9));
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(sim.truth(bob));
    }

    @Test
    void atQuakesRateSemiLockKeepsUpWhereNeoQueuesAndOptimisedRevealsComeSooner() {
        ActionTraceRun.Result basic = ActionTraceRun.run(Exchange.SEMI_LOCK, true, 50_000, 4, 38_000, 5_000_000, 1);
        ActionTraceRun.Result optimised =
                ActionTraceRun.run(Exchange.SEMI_LOCK, false, 50_000, 4, 38_000, 5_000_000, 1);
        assertThat(optimised.responseMs()).isLessThan(basic.responseMs());

        assertThat(optimised.deliveredShare()).isGreaterThan(0.9);
        assertThat(ActionTraceRun.run(Exchange.NEO, false, 100_000, 4, 38_000, 5_000_000, 1)
                        .deliveredShare())
                .isLessThan(0.4);
    }

    @Test
    void neoDropsAMoveThatMostPeersDidNotGet() {
        ScriptedCluster sim = rig(Exchange.NEO);
        List.of("ann", "bob").forEach(name -> sim.join(name, 1));
        boolean[] hiding = {false};
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, new CheatHooks() {
            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                return hiding[0] ? honest.withTurnMessages(List.of()) : honest;
            }
        });
        sim.run(4);
        hiding[0] = true;
        eve.speed = 1;
        sim.run(2);
        assertThat(sim.truth(eve).x()).isEqualTo(100);
        hiding[0] = false;
        sim.run(2);
        assertThat(sim.truth(eve).x()).isGreaterThan(101);
    }

    @ParameterizedTest
    @EnumSource(names = {"LOCKSTEP", "NEO"})
    void aCommitmentIsSaltedAndBoundToItsPlayerWorldAndTurn(Exchange exchange) {
        ExchangeScheme scheme = ExchangeSchemes.of(exchange).orElseThrow();
        TurnMessage place = TurnMessage.newBuilder().setTurn(7).build();
        ByteString move = ByteString.copyFromUtf8("left");
        List<TurnMessage> halves = scheme.hide(new SigningSession(1, 2), place, ByteString.copyFromUtf8("salt"), move);
        TurnMessage commit = halves.get(0);
        TurnMessage reveal = halves.get(1);

        assertThat(scheme.open(commit, reveal.getReveal())).isEqualTo(move);
        assertThat(commit.toByteString().toStringUtf8()).doesNotContain("left");
        assertThat(scheme.hide(new SigningSession(1, 2), place, ByteString.copyFromUtf8("more"), move)
                        .get(0)
                        .getCommitment())
                .isNotEqualTo(commit.getCommitment());
        assertThat(List.of(new SigningSession(1, 2), new SigningSession(1, 3), new SigningSession(2, 2)))
                .map(author -> TurnMessages.opens(reveal, commit, author))
                .containsExactly(true, false, false);
        assertThat(TurnMessages.opens(reveal.toBuilder().setTurn(8).build(), commit, new SigningSession(1, 2)))
                .isFalse();
    }

    private static ScriptedCluster rig(Exchange exchange) {
        return new ScriptedCluster(2, settings -> WorldSettingsRules.withExchange(settings, exchange));
    }
}
