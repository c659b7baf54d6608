package dev.ems.cli.examples;

import dev.ems.client.View;
import dev.ems.examples.ball.Football;
import dev.ems.examples.ball.FootballBot;
import dev.ems.game.Position;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.report.ReportMath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** The players take turns to run to the resting ball and kick it. The others watch, and wander about. */
final class KickScript implements FrameScript<Position, Football.Controls> {
    /** Clients are ahead of the referees, so a ball that is slower than this there may rightly have stopped here. */
    private static final double ROLLING_SPEED = 2.5;

    /** The ball has rested this long on the referees before the next kick, so every view has it at rest. */
    private static final long REST_US = 400_000;

    /** A kick that has not shown by now counts as this slow. */
    private static final long GIVE_UP_US = 1_000_000;

    private static final class Watcher {
        @Nullable
        Position ball;

        Football.Controls wander = new Football.Controls(0, 0, false, 0);
        boolean awaitsKick;
    }

    private final SimCluster<Position, Football.Controls> cluster;
    private final SplittableRandom random;
    private final Map<SimClient<?, ?>, Watcher> watchers = new HashMap<>();
    private final List<Long> ownUs = new ArrayList<>();
    private final List<Long> peerUs = new ArrayList<>();
    private @Nullable SimClient<?, ?> kicker;
    private long kickedAtUs;
    private long rolledAtUs;
    private long rollingFrames;
    private long frozenFrames;
    private int turn;

    KickScript(SimCluster<Position, Football.Controls> cluster) {
        this.cluster = cluster;
        this.random = cluster.splitRandom();
    }

    @Override
    public void frame(SimClient<Position, Football.Controls> client, long nowUs) {
        Watcher watcher = watchers.computeIfAbsent(client, unused -> new Watcher());
        View<Position> view = client.session().view();
        client.session().events();
        if (view.entities().isEmpty()) {
            return;
        }
        Position ball = view.entities().get(0).position();
        measure(client, watcher, ball, nowUs);
        List<SimClient<Position, Football.Controls>> playing =
                cluster.clients().stream().filter(SimClient::isPlaying).toList();
        Position at = view.self().position();
        if (!client.equals(playing.get(turn % playing.size()))) {
            if (random.nextInt(90) == 0) {
                watcher.wander = random.nextBoolean()
                        ? new Football.Controls(0, 0, false, 0)
                        : FootballBot.runTo(
                                at,
                                new Position(random.nextDouble(view.worldSize()), random.nextDouble(view.worldSize())));
            }
            client.session().send(watcher.wander);
        } else if (at.distanceTo(ball) > Football.REACH / 2) {
            client.session().send(FootballBot.runTo(at, ball));
        } else {
            // The wait is random, so that kicks fall evenly within the rounds.
            boolean kicks = nowUs - rolledAtUs > REST_US
                    && nowUs - kickedAtUs > GIVE_UP_US + FRAME_US
                    && random.nextInt(10) == 0;
            client.session()
                    .send(new Football.Controls(0, 0, kicks, kicks ? (float) random.nextDouble(2 * Math.PI) : 0));
            if (kicks) {
                kicker = client;
                kickedAtUs = nowUs;
                turn++;
                watchers.values().forEach(each -> each.awaitsKick = true);
            }
        }
    }

    private void measure(SimClient<?, ?> client, Watcher watcher, Position ball, long nowUs) {
        boolean moved = watcher.ball != null && !watcher.ball.equals(ball);
        watcher.ball = ball;
        double speed = cluster.state().stream()
                .flatMap(state -> state.entities().values().stream())
                .mapToDouble(entity -> ((Football.Ball) entity.state()).speed())
                .max()
                .orElse(0);
        rolledAtUs = speed > 0 ? nowUs : rolledAtUs;
        if (watcher.awaitsKick && (moved || nowUs - kickedAtUs >= GIVE_UP_US)) {
            watcher.awaitsKick = false;
            (client.equals(kicker) ? ownUs : peerUs).add(nowUs - kickedAtUs);
        }
        // The wait for a kick to show is the response, and is not counted again.
        if (speed > ROLLING_SPEED && !watcher.awaitsKick) {
            rollingFrames++;
            frozenFrames += moved ? 0 : 1;
        }
    }

    @Override
    public void restart() {
        ownUs.clear();
        peerUs.clear();
        rollingFrames = 0;
        frozenFrames = 0;
    }

    @Override
    public Map<String, Object> figures() {
        Map<String, Object> figures = new LinkedHashMap<>();
        if (!ownUs.isEmpty()) {
            figures.put("own_response_ms", medianMs(ownUs));
        }
        if (!peerUs.isEmpty()) {
            figures.put("peer_response_ms", medianMs(peerUs));
        }
        figures.put("frozen_share", ReportMath.rounded(frozenFrames / (double) Math.max(1, rollingFrames), 4));
        figures.put("kicks", ownUs.size());
        return figures;
    }

    private static double medianMs(List<Long> us) {
        return ReportMath.rounded(us.stream().sorted().toList().get(us.size() / 2) / 1000.0, 1);
    }
}
