package dev.ems.cli.examples;

import dev.ems.examples.ball.Football;
import dev.ems.examples.shooter.Shooter;
import dev.ems.game.Position;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.EventScheduler;
import dev.ems.sim.internal.run.Scenario;
import dev.ems.sim.internal.run.ScenarioRun;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleConsumer;
import java.util.function.Function;

/** A scenario's run. In the shooter and in football a script plays in place of the bots, and adds its figures to the report. */
public final class ExampleRun {
    /** Time for the drawing delays to settle once the players move. */
    private static final double SETTLING_SECONDS = 3;

    private ExampleRun() {}

    @SuppressWarnings("unchecked") // Each game's class has just been checked.
    public static Map<String, Object> play(Scenario<?, ?> scenario, DoubleConsumer progress) {
        if (scenario.game() instanceof Shooter) {
            return play((Scenario<Shooter.Soldier, Shooter.Controls>) scenario, ShotScript::new, progress);
        }
        if (scenario.game() instanceof Football) {
            return play((Scenario<Position, Football.Controls>) scenario, KickScript::new, progress);
        }
        return new ScenarioRun<>(scenario).play(progress);
    }

    private static <A extends Record, I extends Record> Map<String, Object> play(
            Scenario<A, I> scenario, Function<SimCluster<A, I>, FrameScript<A, I>> scripts, DoubleConsumer progress) {
        Scenario.Cast<A, I> cast = scenario.cast();
        ScenarioRun<A, I> run = new ScenarioRun<>(new Scenario<>(
                scenario.game(),
                scenario.settings(),
                scenario.layout(),
                scenario.conditions(),
                new Scenario.Cast<>(
                        cast.players(), cast.cheaters(), cast.cheat(), random -> session -> {}, cast.realSignatures()),
                scenario.durationUs(),
                scenario.seed()));
        FrameScript<A, I> script = scripts.apply(run.cluster);
        start(run.cluster, script);
        run.run(SETTLING_SECONDS);
        script.restart();
        Map<String, Object> figures = new LinkedHashMap<>();
        Map<String, Object> report = run.play(done -> {
            // The calm that ends a run is not to count.
            if (done >= 1) {
                figures.putAll(script.figures());
            }
            progress.accept(done);
        });
        report.putAll(figures);
        return report;
    }

    /** Each player's frames come at a phase of their own. */
    static <A extends Record, I extends Record> void start(SimCluster<A, I> cluster, FrameScript<A, I> script) {
        EventScheduler scheduler = cluster.scheduler();
        SplittableRandom random = cluster.splitRandom();
        for (SimClient<A, I> client : cluster.clients()) {
            scheduler.after(
                    random.nextLong(FrameScript.FRAME_US),
                    () -> scheduler.every(FrameScript.FRAME_US, () -> {
                        if (client.isPlaying()) {
                            script.frame(client, scheduler.nowUs());
                        }
                    }));
        }
    }
}
