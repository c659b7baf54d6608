package dev.ems.sim.internal.check;

import dev.ems.protocol.internal.Limits;
import dev.ems.referee.engine.interest.EventLog;
import dev.ems.sim.internal.net.SimHost;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * No datagram is over its limit, and no collection anywhere in an engine is over its own. A collection that is not listed
 * here may grow with the number of players and no further, so a new table without a limit is caught too.
 */
final class BoundsCheck extends InvariantCheck {
    private static final long WALK_EVERY_US = 20_000_000;
    private static final int UNLISTED = 300;
    private static final Map<String, Integer> LIMITS = Map.ofEntries(
            Map.entry("BatchLog.byMember", 4096),
            Map.entry("ConfirmationQueue.waiting", 100_000),
            Map.entry("DisputeResolver.disputes", 1024),
            Map.entry("DisputeResolver.disputesById", 1024),
            Map.entry("EventLog.byNumber", EventLog.MAX_EVENTS),
            Map.entry("Mailbox.items", 4096),
            Map.entry("EventLog.large", EventLog.MAX_EVENTS),
            Map.entry("SceneDrawer.entities", Limits.ENTITIES),
            Map.entry("SceneDrawer.entityPaths", Limits.ENTITIES),
            Map.entry("SharedRulesPredictor.entities", Limits.ENTITIES),
            Map.entry("Frame.entities", Limits.ENTITIES),
            Map.entry("EntityTimeline.states", 2 * Limits.HISTORY_ROUNDS),
            Map.entry("NoticeQueue.entities", 2 * Limits.ENTITIES + 1),
            Map.entry("NoticeQueue.events", 3 * Limits.RELIABLE_BACKLOG_BYTES / 32),
            Map.entry("NoticeQueue.states", Limits.RELIABLE_BACKLOG_BYTES / 32),
            Map.entry("NoticeQueue.bySubject", Limits.RELIABLE_BACKLOG_BYTES / 32),
            Map.entry("ReliableSender.queued", Limits.RELIABLE_BACKLOG_BYTES),
            Map.entry("ControlActionQueue.actions", 4096),
            Map.entry("TurnMessageHandler.reported", 16_384),
            Map.entry("TurnMessageHandler.unsent", 1024),
            Map.entry("LinkHealth.missedRounds", 1000),
            Map.entry("ViewBuffer.entities", Limits.ENTITIES),
            Map.entry("SpatialGrid.items", Limits.ENTITIES),
            Map.entry("SpatialGrid.cells", Limits.ENTITIES),
            Map.entry("ClientView.entities", Limits.ENTITIES),
            Map.entry("MasterReporter.asked", 4096),
            Map.entry("WorldState.departed", 20_000),
            Map.entry("WorldState.entities", Limits.ENTITIES));
    /** What is not the engines' own: the simulator, the game and its listener, and messages, which have a size limit. */
    private static final Pattern FOREIGN = Pattern.compile(
            "(?!dev\\.ems\\.).*|dev\\.ems\\.(sim\\.internal\\.cluster|examples|game|protocol\\.internal\\.(codec|proto))\\..*|.*(JoinOptions|GuardedListener|Lambda).*");

    private static final ClassValue<List<Field>> FIELDS = new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
            List<Field> fields = FOREIGN.matcher(type.getName()).matches()
                    ? List.of()
                    : Arrays.stream(type.getDeclaredFields())
                            .filter(field -> !Modifier.isStatic(field.getModifiers())
                                    && !field.getType().isPrimitive())
                            .toList();
            fields.forEach(field -> field.setAccessible(true));
            return fields;
        }
    };

    private long walkAtUs = WALK_EVERY_US;

    BoundsCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    public void sent(SimHost from, InetSocketAddress to, byte[] datagram) {
        if (datagram.length > Limits.DATAGRAM_BYTES) {
            fail("a datagram has " + datagram.length + " bytes");
        }
    }

    @Override
    void sample() {
        if (cluster.scheduler().nowUs() >= walkAtUs) {
            // A leak only grows, so the walks can thin out as a run gets longer.
            walkAtUs *= 2;
            finish();
        }
    }

    @Override
    void finish() {
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        cluster.mirrors().forEach(mirror -> mirror.engine().ifPresent(engine -> walk(engine, "", seen)));
        cluster.clients().forEach(client -> walk(client.engine(), "", seen));
        cluster.master().engine().ifPresent(engine -> walk(engine, "", seen));
    }

    private void walk(@Nullable Object object, String owner, Set<Object> seen) {
        Collection<?> items =
                object instanceof Map<?, ?> map ? map.values() : object instanceof Collection<?> all ? all : null;
        if (items != null) {
            int limit =
                    LIMITS.getOrDefault(owner, UNLISTED + 2 * cluster.clients().size());
            if (items.size() > limit) {
                fail(owner + " holds " + items.size() + " entries, and its limit is " + limit);
            }
            items.forEach(item -> walk(item, owner, seen));
        } else if (object != null && !FIELDS.get(object.getClass()).isEmpty() && seen.add(object)) {
            for (Field field : FIELDS.get(object.getClass())) {
                try {
                    walk(field.get(object), object.getClass().getSimpleName() + "." + field.getName(), seen);
                } catch (IllegalAccessException e) {
                    throw new IllegalStateException(field + " was made accessible", e);
                }
            }
        }
    }
}
