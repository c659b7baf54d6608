package dev.ems.referee.engine.interest;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.GameEvent;
import dev.ems.protocol.internal.proto.Notice;
import java.util.ArrayDeque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one client is owed and its reliable channel has no room for yet.
 *
 * <p>A world can say more than any link carries, and other players decide how much. A longer backlog only puts off the
 * overflow, and dropping the client punishes the wrong one. So the channel is kept short, and the rest waits here in
 * three lanes that share the link evenly:
 *
 * <ul>
 *   <li><b>State:</b> avatars, the secret and the protocol's own notices. A newer value takes the place of one that
 *       still waits.
 *   <li><b>Entities,</b> likewise, so that each gets its turn however often all of them change.
 *   <li><b>Events,</b> and the confirmations that must follow them. They never overtake older state. Nothing can replace
 *       an event, so past a limit new ones are dropped, and the client is told how many.
 * </ul>
 */
public final class NoticeQueue {
    /** A window in flight, and as much again, so that the channel never runs dry between two flushes. */
    private static final int CHANNEL_BYTES = 128 * 1024;

    /** What an entry costs here, besides its notice. */
    private static final int ENTRY_BYTES = 32;

    /** A flood is mostly of large events for many players. Small ones get more room, and a player's own the most. */
    private static final int SHARED_EVENTS_BYTES = 2 << 20;

    private static final int SMALL_EVENTS_BYTES = 3 << 20;
    private static final int OWN_EVENTS_BYTES = 4 << 20;
    static final int SMALL_EVENT_BYTES = 256;

    /** No entity has this id. Under it, the end of the first view waits behind that view's entities. */
    private static final long END_OF_VIEW = -1;

    /** Likewise for the mark that ends a round's news. */
    private static final long END_OF_ROUND = -2;

    private enum Lane {
        STATE,
        ENTITIES,
        EVENTS
    }

    /** What a notice is the newest value of. */
    private record Subject(Notice.BodyCase kind, int player) {}

    private static final class Entry {
        final long order;
        final int bytes;
        final @Nullable Subject subject;
        Notice notice;

        Entry(long order, int bytes, @Nullable Subject subject, Notice notice) {
            this.order = order;
            this.bytes = bytes;
            this.subject = subject;
            this.notice = notice;
        }
    }

    /** {@code known} is whether an earlier state of the entity has gone out. */
    private record EntityEntry(Supplier<Notice> notice, boolean known) {}

    private final Set<Entry> states = new LinkedHashSet<>(2);
    private final Map<Subject, Entry> bySubject = new HashMap<>(2);
    private final Map<Long, EntityEntry> entities = new LinkedHashMap<>(2);
    private final ArrayDeque<Entry> events = new ArrayDeque<>(1);
    private final Map<Lane, Long> sentBytes = new EnumMap<>(Lane.class);
    private final ReliableSender channel;
    private final Runnable onEventDropped;
    private long nextOrder;
    private long stateBytes;
    private long eventBytes;
    private int droppedEvents;

    public NoticeQueue(ReliableSender channel, Runnable onEventDropped) {
        this.channel = channel;
        this.onEventDropped = onEventDropped;
    }

    public boolean isEmpty() {
        return states.isEmpty() && entities.isEmpty() && events.isEmpty();
    }

    /** Whether events come faster than the link takes them. */
    public boolean isBehindOnEvents() {
        return eventBytes > CHANNEL_BYTES / 2;
    }

    /** Whether too much waits that can be neither replaced nor dropped. The client must then go. */
    public boolean hasOverflowed() {
        return stateBytes > Limits.RELIABLE_BACKLOG_BYTES
                || eventBytes > OWN_EVENTS_BYTES + Limits.RELIABLE_BACKLOG_BYTES;
    }

    /** Takes any notice but an event or an entity's. */
    public void add(Notice notice) {
        if (isClear()) {
            send(notice);
            return;
        }
        switch (notice.getBodyCase()) {
            case CORRECTION -> replace(notice, notice.getCorrection().getPlayer());
            case ENTERED -> replace(notice, notice.getEntered().getState().getPlayer());
            case INTRODUCTION -> replace(notice, notice.getIntroduction().getPlayer());
            case SECRET, LAG_LIMIT_MS -> replace(notice, 0);
            case EXITED -> {
                cancel(new Subject(Notice.BodyCase.ENTERED, notice.getExited()));
                cancel(new Subject(Notice.BodyCase.CORRECTION, notice.getExited()));
                cancel(new Subject(Notice.BodyCase.INTRODUCTION, notice.getExited()));
                replace(notice, notice.getExited());
            }
            case IN_STEP -> entities.put(END_OF_VIEW, new EntityEntry(() -> notice, true));
            // A newer mark would overtake the entities that have come to wait since.
            case PUBLISHED -> entities.putIfAbsent(END_OF_ROUND, new EntityEntry(() -> notice, true));
            case COMMANDS_CONFIRMED, COMMANDS_STORED -> addToEvents(notice);
            default -> addToStates(notice, null);
        }
    }

    /** {@code own} is whether the event is for this player alone. */
    void addEvent(GameEvent event, boolean own) {
        Notice notice = Notice.newBuilder().setEvent(event).build();
        int size = event.getValue().size();
        if (isClear()) {
            send(notice);
        } else if (eventBytes + size
                <= (own ? OWN_EVENTS_BYTES : size <= SMALL_EVENT_BYTES ? SMALL_EVENTS_BYTES : SHARED_EVENTS_BYTES)) {
            addToEvents(notice);
        } else {
            droppedEvents++;
            onEventDropped.run();
        }
    }

    /**
     * Takes an entity that has changed or come into sight.
     *
     * @param state asked only if this state is still the newest when its turn comes
     */
    void showEntity(long id, boolean newlyInSight, Supplier<Notice> state) {
        if (isClear()) {
            send(state.get());
        } else {
            entities.merge(id, new EntityEntry(state, !newlyInSight), (old, next) -> new EntityEntry(state, old.known));
        }
    }

    void hideEntity(long id) {
        EntityEntry waiting = entities.get(id);
        if (waiting != null && !waiting.known) {
            entities.remove(id);
        } else {
            showEntity(id, false, () -> Notice.newBuilder().setEntityGone(id).build());
        }
    }

    /** Moves as much to the channel as it has room for. */
    public void fill() {
        if (droppedEvents > 0 && hasRoom()) {
            send(Notice.newBuilder().setEventsDropped(droppedEvents).build());
            droppedEvents = 0;
        }
        while (!isEmpty() && hasRoom()) {
            Lane next = null;
            for (Lane lane : Lane.values()) {
                if (isReady(lane) && (next == null || sentBytes(lane) < sentBytes(next))) {
                    next = lane;
                }
            }
            take(requireNonNull(next));
        }
    }

    private boolean isReady(Lane lane) {
        return switch (lane) {
            case STATE -> !states.isEmpty();
            case ENTITIES -> !entities.isEmpty();
            case EVENTS ->
                !events.isEmpty()
                        && (states.isEmpty()
                                || events.getFirst().order < states.iterator().next().order);
        };
    }

    private void take(Lane lane) {
        // A lane saves up no turns while it is empty.
        long before = sentBytes(lane);
        for (Lane other : Lane.values()) {
            sentBytes.merge(other, before, Math::max);
        }
        sentBytes.put(lane, before + sendNext(lane));
    }

    private long sentBytes(Lane lane) {
        return sentBytes.getOrDefault(lane, 0L);
    }

    /** Returns how many bytes that took. */
    private int sendNext(Lane lane) {
        return switch (lane) {
            case STATE -> {
                Entry entry = states.iterator().next();
                remove(entry);
                yield send(entry.notice);
            }
            case ENTITIES -> {
                long id = entities.keySet().iterator().next();
                Notice notice = requireNonNull(entities.remove(id)).notice.get();
                if (id == END_OF_VIEW || id == END_OF_ROUND) {
                    addToStates(notice, null);
                    yield 0;
                }
                yield send(notice);
            }
            case EVENTS -> {
                eventBytes -= events.getFirst().bytes;
                yield send(events.removeFirst().notice);
            }
        };
    }

    private void replace(Notice notice, int player) {
        Subject subject = new Subject(notice.getBodyCase(), player);
        Entry waiting = bySubject.get(subject);
        if (waiting != null) {
            waiting.notice = notice;
        } else {
            bySubject.put(subject, addToStates(notice, subject));
        }
    }

    private void cancel(Subject subject) {
        Entry waiting = bySubject.get(subject);
        if (waiting != null) {
            remove(waiting);
        }
    }

    /** The world holds each subject's value anyway, so only its entry counts. */
    private Entry addToStates(Notice notice, @Nullable Subject subject) {
        Entry entry = new Entry(
                nextOrder++, ENTRY_BYTES + (subject == null ? notice.getSerializedSize() : 0), subject, notice);
        states.add(entry);
        stateBytes += entry.bytes;
        return entry;
    }

    private void remove(Entry state) {
        states.remove(state);
        stateBytes -= state.bytes;
        if (state.subject != null) {
            bySubject.remove(state.subject);
        }
    }

    private void addToEvents(Notice notice) {
        events.addLast(new Entry(nextOrder++, ENTRY_BYTES + notice.getSerializedSize(), null, notice));
        eventBytes += events.getLast().bytes;
    }

    private boolean hasRoom() {
        return channel.backlogBytes() < CHANNEL_BYTES;
    }

    private boolean isClear() {
        return isEmpty() && hasRoom();
    }

    private int send(Notice notice) {
        byte[] bytes = notice.toByteArray();
        if (!channel.offer(bytes)) {
            throw new IllegalStateException("a notice of " + bytes.length + " bytes does not fit the reliable channel");
        }
        return bytes.length;
    }
}
