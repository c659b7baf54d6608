package dev.ems.referee.running;

import dev.ems.protocol.internal.proto.Directive;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The worlds on this mirror, by id. Any thread may read. */
public final class HostedWorlds {
    private final Map<Long, HostedWorld> worlds = new ConcurrentHashMap<>();
    private volatile Consumer<List<Long>> placementListener = ids -> {};

    public @Nullable HostedWorld get(long id) {
        return worlds.get(id);
    }

    public List<HostedWorld> all() {
        return List.copyOf(worlds.values());
    }

    /** Hands a directive to its world, if that is here. */
    public void deliver(Directive directive) {
        HostedWorld world = get(directive.getWorld());
        if (world != null) {
            world.post((engine, nowUs) -> engine.onDirective(directive, nowUs));
        }
    }

    /** Passes on the word that these worlds have been placed here. */
    public void announcePlaced(List<Long> ids) {
        placementListener.accept(ids);
    }

    public void onPlaced(Consumer<List<Long>> listener) {
        placementListener = listener;
    }

    public void add(HostedWorld world) {
        worlds.put(world.id(), world);
    }

    public void remove(HostedWorld world) {
        worlds.remove(world.id(), world);
    }
}
