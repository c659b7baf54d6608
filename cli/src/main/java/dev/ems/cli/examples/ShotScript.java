package dev.ems.cli.examples;

import dev.ems.client.Seen;
import dev.ems.client.View;
import dev.ems.examples.shooter.Shooter;
import dev.ems.examples.shooter.ShooterBot;
import dev.ems.examples.shooter.Wall;
import dev.ems.game.Position;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.report.ReportMath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Everyone runs as the bots do. About once a second each shoots at a soldier 15 to 25 units away: in turn exactly where that is
 * drawn, and 1 unit beside it.
 */
final class ShotScript implements FrameScript<Shooter.Soldier, Shooter.Controls> {
    /** A shot of which nothing has been heard by now was lost, and counts as a miss. */
    private static final long ANSWER_US = 900_000;

    /** Of a soldier whom a third player kills this close to the shot, the shooter has not heard that it has respawned. */
    private static final long DEATH_US = 500_000;

    private record Death(int killer, long atUs) {}

    private record Aimed(int target, boolean beside, long atUs) {}

    private static final class Gunner {
        final ShooterBot bot;
        Shooter.Controls run = new Shooter.Controls(0, 0, 0, false);

        @Nullable
        Aimed waiting;

        boolean hit;
        long frames;
        long shots;
        long nextShotAtUs;

        Gunner(ShooterBot bot) {
            this.bot = bot;
        }
    }

    private final SplittableRandom random;
    private final Map<SimClient<?, ?>, Gunner> gunners = new HashMap<>();
    private final Map<Integer, List<Death>> deaths = new HashMap<>();
    private final long[] shots = new long[2];
    private final long[] hits = new long[2];
    private long leftOut;

    ShotScript(SimCluster<Shooter.Soldier, Shooter.Controls> cluster) {
        random = cluster.splitRandom();
        cluster.observe(new ClusterObserver() {
            @Override
            public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
                for (RoundOutcome.Emission emission : outcome.emissions()) {
                    if (cluster.rules()
                                            .records()
                                            .decode(emission.event().getValue().toByteArray())
                                    instanceof Shooter.Shot shot
                            && shot.fatal()) {
                        deaths.computeIfAbsent(shot.target(), unused -> new ArrayList<>())
                                .add(new Death(
                                        shot.shooter(), cluster.scheduler().nowUs()));
                    }
                }
            }
        });
    }

    @Override
    public void frame(SimClient<Shooter.Soldier, Shooter.Controls> client, long nowUs) {
        Gunner gunner = gunners.computeIfAbsent(client, unused -> new Gunner(new ShooterBot(random.split())));
        View<Shooter.Soldier> view = client.session().view();
        score(gunner, client, nowUs);
        gunner.run = gunner.frames++ % 3 == 0 ? gunner.bot.steer(view) : gunner.run;
        Shooter.Controls controls = gunner.run;
        for (Seen<Shooter.Soldier> target : view.neighbours()) {
            boolean beside = gunner.shots % 2 == 1;
            OptionalDouble aim = gunner.waiting == null && nowUs >= gunner.nextShotAtUs
                    ? clearAim(view, target, beside)
                    : OptionalDouble.empty();
            if (aim.isPresent()) {
                controls = new Shooter.Controls(controls.dx(), controls.dy(), (float) aim.getAsDouble(), true);
                gunner.waiting = new Aimed(target.id(), beside, nowUs);
                gunner.hit = false;
                gunner.shots++;
                gunner.nextShotAtUs = nowUs + ANSWER_US + random.nextLong(200_000);
            }
        }
        client.session().send(controls);
    }

    /** Empty if the target is out of range, or if the wall or another soldier is in the way. */
    private static OptionalDouble clearAim(View<Shooter.Soldier> view, Seen<Shooter.Soldier> target, boolean beside) {
        Position from = view.self().position();
        Position to = target.position();
        double range = from.distanceTo(to);
        double aim = Math.atan2(to.y() - from.y(), to.x() - from.x()) + (beside ? Math.asin(1 / range) : 0);
        return range < 15
                        || range > 25
                        || Wall.blocks(from, to)
                        || view.neighbours().stream()
                                .anyMatch(other -> other.id() != target.id()
                                        && Double.isFinite(Shooter.rangeOfHit(from, aim, other.position())))
                ? OptionalDouble.empty()
                : OptionalDouble.of(aim);
    }

    private void score(Gunner gunner, SimClient<?, ?> client, long nowUs) {
        Aimed aimed = gunner.waiting;
        for (Record event : client.session().events()) {
            gunner.hit |= aimed != null
                    && event instanceof Shooter.Shot shot
                    && shot.shooter() == client.playerId()
                    && shot.target() == aimed.target;
        }
        if (aimed == null || nowUs - aimed.atUs < ANSWER_US) {
            return;
        }
        gunner.waiting = null;
        if (IntStream.of(client.playerId(), aimed.target)
                .anyMatch(player -> wasKilled(player, client.playerId(), aimed.atUs))) {
            leftOut++;
        } else if (client.isHonest()) {
            shots[aimed.beside ? 1 : 0]++;
            hits[aimed.beside ? 1 : 0] += gunner.hit ? 1 : 0;
        }
    }

    private boolean wasKilled(int player, int shooter, long atUs) {
        return deaths.getOrDefault(player, List.of()).stream()
                .anyMatch(death -> death.killer != shooter && Math.abs(death.atUs - atUs) < DEATH_US);
    }

    @Override
    public void restart() {
        Arrays.fill(shots, 0);
        Arrays.fill(hits, 0);
        leftOut = 0;
    }

    @Override
    public Map<String, Object> figures() {
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put("hit_share", ReportMath.rounded(hits[0] / (double) Math.max(1, shots[0]), 4));
        figures.put("false_hit_share", ReportMath.rounded(hits[1] / (double) Math.max(1, shots[1]), 4));
        figures.put("shots", shots[0] + shots[1]);
        figures.put("shots_left_out", leftOut);
        return figures;
    }
}
