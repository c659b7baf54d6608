package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.JoinOptions;
import dev.ems.client.Seen;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Game;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.OptInGame.Walk;
import dev.ems.sim.OptInGame.Walker;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.run.CheckedCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class VisibilityTest {
    @Test
    void aCloakedPlayerReachesNobodyAndStillSeesTheOthers() {
        SimCluster<Walker, Walk> cluster = new SimCluster<>(
                new OptInGame(spec -> spec.withVisibility((viewer, other) -> !other.cloaked())),
                WorldSettingsRules.defaults("opt-in").build(),
                new CheapSignatures(),
                new DelayModel.Uniform(20_000, 20_000, 20_000),
                0,
                0,
                1);
        cluster.addMirror(0);
        cluster.addMirror(0);
        CheckedCluster<Walker, Walk> run = new CheckedCluster<>(cluster, 20_000);
        run.invariants.setCalm(true);
        var ann = cluster.join("ann", 0, JoinOptions.defaults().withMirror("mirror-1"), CheatHooks.HONEST);
        var spy = cluster.join("spy", 0, JoinOptions.defaults().withMirror("mirror-2"), CheatHooks.HONEST);
        run.run(3);
        assertThat(ann.session().view().neighbours()).singleElement().matches(Seen::direct);

        spy.session().send(new Walk(0, 0, true, false));
        run.run(0.3);
        long fromPeers = ann.host().meter.receivedFrom(SimHost.Kind.PLAYER);
        run.run(4);

        assertThat(ann.session().view().neighbours()).isEmpty();
        assertThat(ann.host().meter.receivedFrom(SimHost.Kind.PLAYER)).isEqualTo(fromPeers);
        assertThat(spy.session().view().neighbours()).singleElement().matches(seen -> !seen.direct());

        spy.session().send(Walk.at(0));
        run.run(0.6);
        assertThat(ann.session().view().neighbours())
                .as("the link is back without the minute's pause")
                .singleElement()
                .matches(Seen::direct);
    }

    @Test
    void aRunnerWhoStepsIntoSightIsDrawnWhereARewindFindsIt() {
        List<Double> errors = new ArrayList<>();
        Game<Walker, Walk> game = new OptInGame(
                spec -> spec.withRewind(Duration.ofMillis(400))
                        .withVisibility((viewer, other) -> Math.abs(viewer.x() - other.x()) < 4),
                world -> {
                    for (var shooter : world.players()) {
                        world.players().stream()
                                .filter(other -> shooter.input().act() && other != shooter)
                                .flatMap(other -> world.seenBy(shooter).avatar(other).stream())
                                .filter(seen -> Math.abs(seen.x() - 50) > 2 && Math.abs(seen.x() - 50) < 4)
                                .forEach(seen -> errors.add(
                                        Math.abs(seen.x() - shooter.input().facing())));
                    }
                });
        var sim = Simulation.of(game).delay(Duration.ofMillis(75)).start();
        int[] rounds = {0};
        sim.join("runner", session -> session.send(Walk.at(rounds[0]++ / 30 % 2 == 0 ? 5 : -5)));
        sim.join(
                "ann",
                session -> session.send(session.view().neighbours().stream()
                        .map(seen -> new Walk(0, seen.position().x(), false, true))
                        .findAny()
                        .orElse(Walk.at(0))));
        sim.run(Duration.ofSeconds(5));
        errors.clear();
        sim.run(Duration.ofSeconds(20));

        assertThat(errors).hasSizeGreaterThan(50).allMatch(error -> error < 0.4);
    }
}
