package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Entity;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.BuggyGame.Act;
import dev.ems.sim.BuggyGame.Bug;
import dev.ems.sim.BuggyGame.Hero;
import dev.ems.sim.BuggyGame.Ledger;
import dev.ems.sim.BuggyGame.Paid;
import dev.ems.sim.BuggyGame.Pay;
import dev.ems.sim.internal.check.DeterminismCheck;
import dev.ems.sim.internal.check.Invariants;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a game's bug costs, on two mirrors with real clients and every invariant watched. Eve sets the bugs off. */
class GameBugTest {
    private static final long SECOND_US = 1_000_000;
    private static final long DELAY_US = 20_000;

    enum Kind {
        BUCKETS,
        TRAILING,
        LOCKSTEP,
        SEMI_LOCK
    }

    private final List<Throwable> logged = new ArrayList<>();
    private SimCluster<Hero, Act> cluster;
    private Invariants invariants;
    private DeterminismCheck<Hero, Act> determinism;
    private SimClient<Hero, Act> ann;
    private SimClient<Hero, Act> eve;

    static Stream<Arguments> inputBugs() {
        return inEveryKind(Stream.of(Bug.values())
                .filter(bug -> !List.of(Bug.NONE, Bug.CURSE, Bug.DOOM, Bug.IS_ALIVE_THROWS)
                        .contains(bug)));
    }

    static Stream<Arguments> resolveBugs() {
        return inEveryKind(Stream.of(Bug.values()).filter(bug -> bug.name().startsWith("RESOLVE")));
    }

    private static Stream<Arguments> inEveryKind(Stream<Bug> bugs) {
        return bugs.flatMap(bug -> Stream.of(Kind.values()).map(kind -> Arguments.of(kind, bug)));
    }

    @ParameterizedTest
    @MethodSource("inputBugs")
    void anInputThatSetsOffABugCostsThatInput(Kind kind, Bug bug) {
        start(kind);
        Hero before = truth(eve);
        for (int i = 0; i < 3; i++) {
            eve.session().send(new Act(0, bug));
            eve.session().send(new Act(0, bug));
            cluster.run(SECOND_US / 5);
        }
        cluster.run(SECOND_US / 2);
        assertThat(truth(eve)).isEqualTo(before);
        eve.session().send(new Act(1, Bug.NONE));
        assertThatAllIsWell();
        assertThat(truth(eve).x()).isGreaterThan(before.x());
    }

    @ParameterizedTest
    @EnumSource(names = {"LOCKSTEP", "SEMI_LOCK"})
    void anAvatarForWhichIsAliveThrowsCountsAsAlive(Kind kind) {
        start(kind);
        eve.session().send(new Act(0, Bug.IS_ALIVE_THROWS));
        cluster.run(SECOND_US);
        double before = truth(eve).x();
        eve.session().send(new Act(1, Bug.NONE));
        assertThatAllIsWell();
        assertThat(truth(eve).x()).isGreaterThan(before);
        assertThat(logged).isNotEmpty();
    }

    @Test
    void aBugInDeadReckoningIdlesAPlayerWhoseUpdatesAreMissing() {
        start(Kind.TRAILING);
        eve.session().send(new Act(0, Bug.DEAD_RECKON_THROWS));
        cluster.runUntil(() -> state().playerOf(eve.account()).input().bug() != Bug.NONE, SECOND_US);
        cluster.scheduler().every(10_000, () -> eve.session().send(new Act(0, Bug.DEAD_RECKON_THROWS)));
        cluster.run(SECOND_US);
        eve.kill();
        cluster.run(SECOND_US);
        assertThat(state().playerOf(eve.account()).input().bug()).isEqualTo(Bug.NONE);
        assertThat(logged).first().extracting(Throwable::getMessage).asString().contains("deadReckon");
    }

    @ParameterizedTest
    @MethodSource("resolveBugs")
    void aCommandThatSetsOffABugFailsAndLeavesNoTrace(Kind kind, Bug bug) {
        start(kind);
        List<CompletableFuture<Void>> good = new ArrayList<>();
        good.add(ann.session().command(new Pay(1, Bug.NONE)));
        good.add(eve.session().command(new Pay(2, Bug.NONE)));
        CompletableFuture<Void> bad = eve.session().command(new Pay(666, bug));
        good.add(ann.session().command(new Pay(3, Bug.NONE)));
        assertThatAllIsWell();
        good.add(eve.session().command(new Pay(4, Bug.NONE)));
        cluster.run(SECOND_US);

        assertThat(good).allSatisfy(command -> assertThat(command).isCompleted());
        assertThatFailed(bad);
        assertThatPaid(1, 2, 3, 4);
        assertThat(eve.session().view().secret()).contains(new Ledger(List.of(2, 4), 0, false));
        assertThat(truth(eve).bag()).containsExactly("receipt 2", "receipt 4");
        assertThat(count("failed_commands")).isEqualTo(2);
        assertThat(logged).isNotEmpty().allMatch(GameFailure.class::isInstance);
    }

    @ParameterizedTest
    @EnumSource
    void aSecretInputThatSetsOffABugCostsNeitherTheMoveNorACommand(Kind kind) {
        start(kind);
        eve.session().send(new Act(1, Bug.NONE), new Pay(666, Bug.RESOLVE_THROWS));
        CompletableFuture<Void> command = eve.session().command(new Pay(1, Bug.NONE));
        assertThatAllIsWell();
        assertThat(command).isCompleted();
        assertThatPaid(1);
        assertThat(truth(eve).x()).isGreaterThan(400);
    }

    @ParameterizedTest
    @EnumSource
    void aListThatIsChangedInPlaceChangesEverywhere(Kind kind) {
        start(kind);
        for (int coins = 1; coins <= 3; coins++) {
            eve.session().command(new Pay(coins, Bug.NONE));
            cluster.run(SECOND_US / 2);
        }
        assertThatAllIsWell();
        assertThatPaid(1, 2, 3);
        assertThat(eve.session().view().secret()).contains(new Ledger(List.of(1, 2, 3), 0, false));
        assertThat(eve.session().view().self().avatar().bag()).hasSize(3);
        assertThat(logged).isEmpty();
    }

    @Test
    void aFailedCommandIsStillReportedAfterItsMirrorDies() {
        start(Kind.BUCKETS);
        CompletableFuture<Void> bad = eve.session().command(new Pay(666, Bug.RESOLVE_THROWS));
        CompletableFuture<Void> good = eve.session().command(new Pay(1, Bug.NONE));
        assertThat(cluster.runUntil(() -> state().playerOf(eve.account()).lastCommand() == 2, SECOND_US))
                .isTrue();
        assertThat(bad).isNotDone();
        invariants.setCalm(false);
        cluster.mirror("mirror-2").kill();
        cluster.run(10 * SECOND_US);
        assertThatFailed(bad);
        assertThat(good).isCompleted();
        assertThatPaid(1);
    }

    @Test
    void aFailedCommandIsStillReportedWhenItsPlayerLeavesAtOnce() {
        start(Kind.BUCKETS);
        CompletableFuture<Void> bad = eve.session().command(new Pay(666, Bug.RESOLVE_THROWS));
        CompletableFuture<Void> good = eve.session().command(new Pay(1, Bug.NONE));
        eve.session().close();
        cluster.run(3 * SECOND_US);
        assertThatFailed(bad);
        assertThat(good).isCompleted();
    }

    @ParameterizedTest
    @EnumSource
    void aPlayerWithWhomNoRoundCanRunIsRemovedAndSaved(Kind kind) {
        start(kind);
        eve.session().command(new Pay(5, Bug.CURSE));
        cluster.run(3 * SECOND_US);
        assertThat(eve.session().ended().getNow(null))
                .hasMessageContaining("resolve")
                .matches(end -> end.reason() == Reason.GAME_FAILED);
        assertThat(cluster.rules()
                        .avatars()
                        .load(state().departed()
                                .get(eve.account())
                                .getAvatar()
                                .getAvatar()
                                .toByteArray())
                        .bag())
                .containsExactly("receipt 5");
        assertThat(state().unsaved()).isZero();
        CompletableFuture<Void> command = ann.session().command(new Pay(1, Bug.NONE));
        invariants.finish();
        assertThat(command).isCompleted();
    }

    @ParameterizedTest
    @ValueSource(strings = {"spawn-throws", "spawn-null", "spawn-nan", "spawn-off-the-map"})
    void aJoinerWhoSetsOffABugIsTurnedAway(String name) {
        start(Kind.BUCKETS);
        SimClient<Hero, Act> joiner = cluster.join(name, 0, JoinOptions.defaults(), CheatHooks.HONEST);
        assertThatAllIsWell();
        assertThatFailed(joiner.engine().joined());
        assertThat(state().players()).hasSize(2);
    }

    @Test
    void everyFaultIsCountedAndFewAreLogged() {
        start(Kind.BUCKETS);
        cluster.scheduler().every(10_000, () -> eve.session().send(new Act(0, Bug.MOVE_ASSERTS)));
        cluster.run(5 * SECOND_US);
        assertThat(count("game_faults")).isGreaterThan(150);
        assertThat(logged).hasSize(2).allSatisfy(fault -> assertThat(fault).hasStackTraceContaining("BuggyGame.move"));
    }

    private void start(Kind kind) {
        WorldSettings.Builder settings = WorldSettingsRules.defaults("buggy").setMaxRoundUs(50_000);
        switch (kind) {
            case BUCKETS -> {}
            case TRAILING -> settings.setTrailingStates(4).setBucketDelayUs(150_000);
            case LOCKSTEP, SEMI_LOCK -> WorldSettingsRules.withExchange(settings, Exchange.valueOf(kind.name()));
        }
        cluster = new SimCluster<>(
                new BuggyGame(),
                settings.build(),
                new CheapSignatures(),
                new DelayModel.Uniform(DELAY_US, DELAY_US, DELAY_US),
                0,
                0,
                1);
        invariants = new Invariants(cluster, DELAY_US);
        determinism = new DeterminismCheck<>(cluster);
        cluster.observe(new ClusterObserver() {
            @Override
            public void logged(SimMirror<?, ?> mirror, String message, Throwable cause) {
                if (cause != null) {
                    logged.add(cause);
                }
            }
        });
        cluster.addMirror(0).start();
        cluster.addMirror(0).start();
        cluster.runUntil(() -> cluster.mirrors().stream().allMatch(SimMirror::isServing), 60 * SECOND_US);
        ann = cluster.join("ann", 0, JoinOptions.defaults().withMirror("mirror-1"), CheatHooks.HONEST);
        eve = cluster.join("eve", 0, JoinOptions.defaults().withMirror("mirror-2"), CheatHooks.HONEST);
        cluster.run(2 * SECOND_US);
    }

    /** The world has never restarted, both players are in it, and they see what the referees have. */
    private void assertThatAllIsWell() {
        long history = state().history();
        invariants.finish();
        assertThat(List.of(ann, eve)).allMatch(SimClient::isPlaying);
        assertThat(state().history()).isEqualTo(history).isEqualTo(1);
        assertThat(eve.session().view().self().avatar()).isEqualTo(truth(eve));
        assertThat(ann.session().view().neighbours().get(0).avatar()).isEqualTo(truth(eve));
        assertThat(determinism.firstDifference()).isEmpty();
    }

    private void assertThatPaid(Integer... coins) {
        List<Paid> payments = Stream.of(coins).map(Paid::new).toList();
        List<Record> entities = ann.session().view().entities().stream()
                .<Record>map(Entity::state)
                .toList();
        assertThat(((Ledger) state().gameState()).payments()).containsExactlyInAnyOrder(coins);
        assertThat(((Ledger) entities.get(0)).payments()).containsExactlyInAnyOrder(coins);
        assertThat(entities.subList(1, entities.size())).containsExactlyInAnyOrderElementsOf(payments);
        assertThat(ann.session().events()).containsExactlyInAnyOrderElementsOf(payments);
    }

    private static void assertThatFailed(CompletableFuture<?> future) {
        assertThat(future.handle((done, failure) -> failure).getNow(null))
                .isInstanceOfSatisfying(
                        EmsException.class,
                        failure -> assertThat(failure.reason()).isEqualTo(Reason.GAME_FAILED));
    }

    private long count(String activity) {
        return cluster.mirrors().stream()
                .mapToLong(mirror -> mirror.metrics().activity().snapshot().getOrDefault(activity, 0L))
                .sum();
    }

    private WorldState<Hero, Act> state() {
        return cluster.state().orElseThrow(() -> new AssertionError("the world has stopped: " + logged));
    }

    private Hero truth(SimClient<Hero, Act> client) {
        return state().playerOf(client.account()).avatar();
    }
}
