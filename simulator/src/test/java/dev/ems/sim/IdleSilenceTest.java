package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.client.JoinOptions;
import dev.ems.client.Seen;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.OptInGame.Walk;
import dev.ems.sim.OptInGame.Walker;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.CheckedCluster;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class IdleSilenceTest {
    private final SimCluster<Walker, Walk> cluster = new SimCluster<>(
            new OptInGame(GameSpec::withIdleSilence),
            WorldSettingsRules.defaults("opt-in").build(),
            Ed25519.SCHEME,
            new DelayModel.Uniform(20_000, 20_000, 20_000),
            0,
            0,
            1);
    private final List<SimClient<Walker, Walk>> players = new ArrayList<>();
    private CheckedCluster<Walker, Walk> run;
    private double speed = 1;

    /** The first player walks, and three stand. */
    @BeforeEach
    void join() {
        cluster.addMirror(0);
        run = new CheckedCluster<>(cluster, 20_000);
        for (int i = 0; i < 4; i++) {
            players.add(cluster.join("player-" + i, 0, JoinOptions.defaults(), CheatHooks.HONEST));
        }
        run.run(1);
        cluster.scheduler().every(20_000, () -> players.get(0).session().send(Walk.at(speed)));
        run.run(4);
        run.invariants.setCalm(true);
    }

    private double walkerAsSeen() {
        return players.get(1).session().view().neighbours().stream()
                .filter(seen -> seen.name().equals("player-0"))
                .findAny()
                .orElseThrow()
                .avatar()
                .x();
    }

    private double walkerInTruth() {
        return cluster.state()
                .orElseThrow()
                .playerOf(players.get(0).account())
                .avatar()
                .x();
    }

    @Test
    void anUnchangedInputGoesOnUnsentAndIsTakenForNeitherLossNorCheating() {
        players.forEach(player -> player.host().meter.clear());
        long corrections = run.count(RefereeMetrics.Activity.CORRECTIONS);
        double before = walkerAsSeen();
        run.run(60);

        assertThat(walkerAsSeen() - before).isCloseTo(60, within(0.1));
        assertThat(run.count(RefereeMetrics.Activity.CORRECTIONS)).isEqualTo(corrections);
        assertThat(cluster.master().suspicions()).isEmpty();
        assertThat(players).allSatisfy(player -> {
            assertThat(player.host().meter.sent() / 60).isLessThan(500);
            assertThat(player.host().meter.received() / 60).isLessThan(500);
            assertThat(player.session().view().neighbours()).hasSize(3).allMatch(Seen::direct);
        });
    }

    @Test
    void aPeerThatMissesTheEndOfAHoldIsToldByTheReferee() {
        run.invariants.setCalm(false);
        cluster.network().block(players.get(0).host(), players.get(1).host(), true);
        speed = 0;
        run.run(1.5);

        assertThat(walkerAsSeen()).isEqualTo(walkerInTruth());
    }

    @Test
    void movesThatTheRefereeMissesWhileItHoldsAreTakenBack() {
        run.invariants.setCalm(false);
        cluster.network().block(players.get(0).host(), cluster.mirrors().get(0).host(), true);
        speed = 5;
        run.run(0.3);
        speed = 0;
        cluster.network().block(players.get(0).host(), cluster.mirrors().get(0).host(), false);
        run.run(2);

        assertThat(walkerAsSeen())
                .isEqualTo(walkerInTruth())
                .isEqualTo(players.get(0).session().view().self().avatar().x());
    }

    @Test
    void aHoldRunsOutWhenItsPlayerIsGone() {
        run.invariants.setCalm(false);
        players.get(0).host().freeze();
        double before = walkerInTruth();
        run.run(5);

        assertThat(walkerInTruth() - before).isBetween(1.0, 2.5);
        assertThat(walkerAsSeen()).isEqualTo(walkerInTruth());
    }
}
