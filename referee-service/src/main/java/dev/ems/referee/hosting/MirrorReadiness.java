package dev.ems.referee.hosting;

import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.running.HostedWorlds;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/** A mirror is ready while it serves a world, so one failed world does not hide the rest. A spare is ready too. */
public final class MirrorReadiness implements HealthIndicator {
    private final HostedWorlds worlds;

    public MirrorReadiness(HostedWorlds worlds) {
        this.worlds = worlds;
    }

    @Override
    public Health health() {
        Map<String, WorldStatus.Phase> phases = new TreeMap<>();
        worlds.all().forEach(world -> phases.put(world.name(), world.status().phase()));
        boolean ready = phases.isEmpty() || phases.containsValue(WorldStatus.Phase.SERVING);
        return (ready ? Health.up() : Health.outOfService()).withDetails(phases).build();
    }
}
