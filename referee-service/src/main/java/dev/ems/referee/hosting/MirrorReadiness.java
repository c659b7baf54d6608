package dev.ems.referee.hosting;

import dev.ems.platform.work.EngineLoop;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.running.HostedWorlds;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/**
 * A rolling upgrade stops the next mirror once this one is ready. So a new mirror is ready only when it serves all the worlds
 * that need it. From then on one world is enough, so that a failing world does not hide the rest. A spare is ready too.
 */
public final class MirrorReadiness implements HealthIndicator {
    /** A world that cannot be joined must not hold up an upgrade for good, since that may be its fix. */
    private static final long LONGEST_START_US = 60_000_000;

    private final HostedWorlds worlds;
    private final WorldHost host;
    private final long startedAtUs = EngineLoop.nowUs();
    private volatile boolean started;

    public MirrorReadiness(HostedWorlds worlds, WorldHost host) {
        this.worlds = worlds;
        this.host = host;
    }

    @Override
    public Health health() {
        boolean hostsAll = host.hostsAllPlaced();
        Map<String, WorldStatus.Phase> phases = new TreeMap<>();
        worlds.all().forEach(world -> phases.put(world.name(), world.status().phase()));
        started = started
                || (hostsAll && !phases.containsValue(WorldStatus.Phase.JOINING))
                || EngineLoop.nowUs() - startedAtUs > LONGEST_START_US;
        boolean ready = started && (phases.isEmpty() || phases.containsValue(WorldStatus.Phase.SERVING));
        return (ready ? Health.up() : Health.outOfService()).withDetails(phases).build();
    }
}
