package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Scheme;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.Author;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cheat.FalseReveal;
import dev.ems.sim.internal.cheat.Peeker;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.run.Traced;
import dev.ems.sim.internal.trial.Duel;
import dev.ems.sim.internal.trial.Finding;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.TurnTrials;
import dev.ems.sim.internal.trial.Yard;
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
        assertThat(Duel.wins(exchange, Duel.Help.NONE, 100)).isGreaterThan(0.95);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = HIDING)
    void withCommitmentsItWinsByChanceWhateverHelpsIt(Exchange exchange) {
        assertThat(Duel.Help.values())
                .allSatisfy(help -> assertThat(Duel.wins(exchange, help, 200)).isBetween(0.38, 0.62));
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
    void aFalseSlipConvictsAndAWithheldOneRemoves(Exchange exchange) {
        assertThat(Stream.of(FalseReveal.Form.values()).map(form -> TurnTrials.falseReveal(exchange, form)))
                .allMatch(Finding::right);
        assertThat(TurnTrials.withholdReveal(exchange)).matches(Finding::right);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = "OPEN|" + WITH_TURNS)
    void theDemosCheaterIsConvictedUnderEachExchange(Exchange exchange) {
        Rig rig = rig(exchange);
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest eve = rig.join("eve", 2, CheatKind.INCONSISTENCY.create(0));
        rig.run(15);

        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.CONVICTED);
        assertThat(ann.session().ended()).isNotDone();
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = WITH_TURNS)
    void relayedPlayersTakeTurnsThroughAFailoverAndALeave(Exchange exchange) {
        Rig rig = rig(exchange);
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", JoinOptions.defaults().withRelayOnly().withMirror("mirror-2"), Conduct.HONEST);
        Rig.Guest leaver = rig.join("leaver", 1);
        bob.script = session -> session.send(new Yard.Pace(1), new Yard.Pin("1234"));
        rig.run(2.013);
        rig.cluster.mirror("mirror-2").kill();
        leaver.session().close();
        rig.run(6);
        ann.accepted.clear();
        rig.invariants.finish();

        assertThat(ann.accepted).hasSizeGreaterThan(10).isSorted().doesNotHaveDuplicates();
        assertThat(bob.session().view().secret(Yard.Pin.class)).contains(new Yard.Pin("1234"));
        assertThat(bob.session().stats().exchange()).isEqualTo(Schemes.name(exchange));
    }

    @Test
    void outsideTheZoneOfControlAPlayerRunsFree() {
        assertThat(distanceWalkedBesideASlowPair(settings -> Settings.withExchange(settings, Exchange.ASYNCHRONOUS)))
                .isGreaterThan(9.5);
        assertThat(distanceWalkedBesideASlowPair(settings -> Settings.withExchange(settings, Exchange.LOCKSTEP)
                        .getTurnsBuilder()
                        .setCellSize(150)))
                .isGreaterThan(9.5);
        assertThat(distanceWalkedBesideASlowPair(settings -> Settings.withExchange(settings, Exchange.LOCKSTEP)))
                .isLessThan(2.5);
    }

    private static double distanceWalkedBesideASlowPair(Consumer<WorldSettings.Builder> change) {
        Rig rig = new Rig(Rig.cluster(1, change, new Geography.Uniform(100_000, 100_000, 0)));
        rig.join("ann", 1);
        rig.join("bob", 1);
        Rig.Guest far = rig.join("far", 1);
        far.order(new Yard.Jump(400));
        far.speed = 1;
        rig.run(3);
        double before = rig.truth(far).x();
        rig.run(10);
        return rig.truth(far).x() - before;
    }

    @Test
    void theLineOfSightCoversWhatAPipelineCanCloseIn() {
        WorldSettings.Builder settings = Settings.withExchange(Settings.defaults("yard"), Exchange.PIPELINED);
        settings.getTurnsBuilder().setZoneOfControl(50).setTopSpeed(20);
        Terms terms = Terms.of(settings.build(), 200_000).orElseThrow();
        assertThat(terms.depth()).isEqualTo(8);
        assertThat(terms.interestRadius(new Yard().spec())).isGreaterThanOrEqualTo(50 + 2 * 8 * 20 * 0.05);
    }

    @Test
    void movesInThePipelineOfADeadAvatarAreIgnored() {
        Yard mortal = new Yard() {
            @Override
            public boolean isAlive(Walker walker) {
                return walker.coins() >= 0;
            }
        };
        var cluster = new SimCluster<>(
                mortal,
                Settings.withExchange(Settings.defaults("yard"), Exchange.PIPELINED)
                        .build(),
                new CheapSignatures(),
                new Geography.Uniform(100_000, 100_000, 0),
                0,
                0,
                1);
        cluster.addMirror(0);
        Rig rig = new Rig(cluster);
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", 1);
        rig.run(3);
        ann.script = session -> {
            session.send(new Yard.Pace(0, true, false));
            ann.script = null;
            rig.cluster.scheduler().after(100_000, () -> bob.script = own -> own.send(new Yard.Pace(1, true, false)));
        };
        rig.run(3);
        assertThat(List.of(rig.truth(ann), rig.truth(bob)))
                .containsExactly(new Yard.Walker(100, 0), new Yard.Walker(100, -1));
    }

    @Test
    void aPlayerWhoAlwaysCommitsLateIsSuspected() {
        Rig rig = rig(Exchange.PIPELINED);
        int victim = rig.join("ann", 1).client.playerId();
        rig.join("eve", 2, new Peeker(victim, Exchange.PIPELINED, new HashMap<>(), true, Conduct.HONEST));
        rig.run(25);
        assertThat(rig.suspects("late-commit")).containsOnlyKeys("eve");
    }

    @ParameterizedTest
    @CsvSource({"true, false", "false, true", "true, true"})
    void semiLockRecoversALostCommitmentALostRevealAndBoth(boolean commitment, boolean reveal) {
        Rig rig = rig(Exchange.SEMI_LOCK);
        Set<Long> lost = new HashSet<>();
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", 2, new Conduct() {
            @Override
            public Mpp toPeer(int peer, Mpp honest) {
                return honest.withSlips(honest.slips().stream()
                        .filter(signed -> !(lost.contains(Slips.read(signed).getTurn())
                                && (Slips.read(signed).hasReveal() ? reveal : commitment)))
                        .toList());
            }
        });
        bob.speed = 3;
        rig.run(3);
        lost.add(rig.cluster.state().orElseThrow().round() + 5);
        rig.run(1);
        bob.speed = 0;
        rig.run(1);

        assertThat(ann.accepted).doesNotContainAnyElementsOf(lost);
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(rig.truth(bob));
    }

    @Test
    void semiLockRunsEachActionOfAFrameInItsShareOfTheTime() {
        Rig rig = rig(Exchange.SEMI_LOCK);
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", 2);
        rig.run(3);
        bob.script = session -> {
            rig.cluster.scheduler().after(10_000, () -> session.send(new Yard.Pace(4)));
            rig.cluster.scheduler().after(20_000, () -> session.send(new Yard.Pace(2)));
            bob.script = null;
        };
        rig.run(1);

        assertThat(rig.truth(bob).x()).isCloseTo(100 + (4 + 2 + 0) * 0.05 / 3, within(1e-9));
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(rig.truth(bob));
    }

    @Test
    void atQuakesRateSemiLockKeepsUpWhereNeoQueuesAndOptimisedRevealsComeSooner() {
        Traced.Result basic = Traced.run(Exchange.SEMI_LOCK, true, 50_000, 4, 38_000, 5_000_000, 1);
        Traced.Result optimised = Traced.run(Exchange.SEMI_LOCK, false, 50_000, 4, 38_000, 5_000_000, 1);
        assertThat(optimised.responseMs()).isLessThan(basic.responseMs());

        assertThat(optimised.deliveredShare()).isGreaterThan(0.9);
        assertThat(Traced.run(Exchange.NEO, false, 100_000, 4, 38_000, 5_000_000, 1)
                        .deliveredShare())
                .isLessThan(0.4);
    }

    @Test
    void neoDropsAMoveThatMostPeersDidNotGet() {
        Rig rig = rig(Exchange.NEO);
        List.of("ann", "bob").forEach(name -> rig.join(name, 1));
        boolean[] hiding = {false};
        Rig.Guest eve = rig.join("eve", 2, new Conduct() {
            @Override
            public Mpp toPeer(int peer, Mpp honest) {
                return hiding[0] ? honest.withSlips(List.of()) : honest;
            }
        });
        rig.run(4);
        hiding[0] = true;
        eve.speed = 1;
        rig.run(2);
        assertThat(rig.truth(eve).x()).isEqualTo(100);
        hiding[0] = false;
        rig.run(2);
        assertThat(rig.truth(eve).x()).isGreaterThan(101);
    }

    @ParameterizedTest
    @EnumSource(names = {"LOCKSTEP", "NEO"})
    void aCommitmentIsSaltedAndBoundToItsPlayerWorldAndTurn(Exchange exchange) {
        Scheme scheme = Schemes.of(exchange).orElseThrow();
        Slip place = Slip.newBuilder().setTurn(7).build();
        ByteString move = ByteString.copyFromUtf8("left");
        List<Slip> halves = scheme.hide(new Author(1, 2), place, ByteString.copyFromUtf8("salt"), move);
        Slip commit = halves.get(0);
        Slip reveal = halves.get(1);

        assertThat(scheme.open(commit, reveal.getReveal())).isEqualTo(move);
        assertThat(commit.toByteString().toStringUtf8()).doesNotContain("left");
        assertThat(scheme.hide(new Author(1, 2), place, ByteString.copyFromUtf8("more"), move)
                        .get(0)
                        .getCommitment())
                .isNotEqualTo(commit.getCommitment());
        assertThat(List.of(new Author(1, 2), new Author(1, 3), new Author(2, 2)))
                .map(author -> Slips.opens(reveal, commit, author))
                .containsExactly(true, false, false);
        assertThat(Slips.opens(reveal.toBuilder().setTurn(8).build(), commit, new Author(1, 2)))
                .isFalse();
    }

    private static Rig rig(Exchange exchange) {
        return new Rig(2, settings -> Settings.withExchange(settings, exchange));
    }
}
