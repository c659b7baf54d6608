package dev.ems.sim.internal.check;

import static java.util.Objects.requireNonNull;

import dev.ems.game.Position;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The recent rounds as the mirrors ran them, which is the truth that the checkers judge by. It checks Agreement. */
final class Chronicle implements Observer {
    private static final int ROUNDS = 1536;

    private static final class Page {
        final List<Version> versions = new ArrayList<>(1);

        @Nullable
        Version confirmed;
    }

    private static final class History {
        final RoundRing<Page> pages = new RoundRing<>(ROUNDS);
        long newest;
    }

    /** A mirror's present stay. */
    private static final class Stay {
        final WorldState<?, ?> state;
        final ArrayDeque<Version> unconfirmed = new ArrayDeque<>();

        @Nullable
        Version last;

        Stay(WorldState<?, ?> state) {
            this.state = state;
        }
    }

    final SimCluster<?, ?> cluster;
    final List<Check> checks = new ArrayList<>();
    /** How long calm must have lasted before a client's view is judged. */
    final long patienceUs;

    private final Map<Long, History> histories = new HashMap<>();
    private final Map<Long, History> bySession = new HashMap<>();
    private final Map<SimMirror<?, ?>, Stay> stays = new HashMap<>();
    private final Set<SimMirror<?, ?>> corrupted = new HashSet<>();
    private long calmSinceUs = Long.MAX_VALUE;
    private long lastVersion;

    Chronicle(SimCluster<?, ?> cluster, long patienceUs) {
        this.cluster = cluster;
        this.patienceUs = patienceUs;
    }

    void setCalm(boolean calm) {
        calmSinceUs = calm ? Math.min(calmSinceUs, cluster.scheduler().nowUs()) : Long.MAX_VALUE;
    }

    boolean isSettled() {
        return cluster.scheduler().nowUs() - patienceUs >= calmSinceUs;
    }

    void excuse(SimMirror<?, ?> mirror) {
        corrupted.add(mirror);
    }

    /** Thrown from the scheduler, since an engine would take an exception in its own tick for a fault of the game. */
    void fail(String invariant, String what) {
        String message = String.format(
                Locale.ROOT,
                "%s is broken at %.3f s: %s",
                invariant,
                cluster.scheduler().nowUs() / 1e6,
                what);
        cluster.scheduler().after(0, () -> {
            throw new AssertionError(message);
        });
    }

    @Override
    public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, Outcome outcome) {
        Stay stay = stays.compute(mirror, (unused, old) -> old != null && old.state == state ? old : new Stay(state));
        History history = histories.computeIfAbsent(state.history(), unused -> new History());
        history.newest = Math.max(history.newest, state.round());
        Page page = Objects.requireNonNullElseGet(history.pages.get(state.round()), Page::new);
        history.pages.put(state.round(), page);
        Version before = stay.last;
        Set<Long> members = bucket.stream().map(Batch::getMember).collect(Collectors.toSet());
        Version version = null;
        for (Version other : page.versions) {
            Optional<String> difference = Differences.first(other.state(), other.events(), state, outcome.emissions());
            if (difference.isEmpty()) {
                version = other;
            } else if (before != null
                    && other.parent() == before.number()
                    && other.members().equals(members)
                    && !corrupted.contains(mirror)
                    && !corrupted.contains(cluster.mirror(other.mirror()))) {
                fail(
                        "Agreement",
                        other.mirror() + " and " + mirror.name() + " differ after round " + state.round() + ": "
                                + difference.get());
            }
        }
        if (version == null) {
            Version fresh = new Version(
                    ++lastVersion,
                    before == null ? 0 : before.number(),
                    members,
                    state.copy(),
                    List.copyOf(outcome.emissions()),
                    mirror.name());
            page.versions.add(fresh);
            outcome.admissions().stream()
                    .filter(admission -> admission.refusal() == null)
                    .forEach(admission -> bySession.put(admission.session(), history));
            checks.forEach(check -> check.written(before, fresh, bucket));
            version = fresh;
        }
        stay.last = version;
        stay.unconfirmed.addLast(version);
    }

    @Override
    public void ticked(SimMirror<?, ?> mirror) {
        Stay stay = stays.get(mirror);
        RefereeEngine<?, ?> engine = mirror.engine().orElse(null);
        if (stay == null || engine == null || engine.state().orElse(null) != stay.state) {
            return;
        }
        while (!stay.unconfirmed.isEmpty()
                && stay.unconfirmed.getFirst().round() <= engine.status().confirmedRound()) {
            confirm(mirror, stay.unconfirmed.removeFirst());
        }
    }

    private void confirm(SimMirror<?, ?> mirror, Version version) {
        Page page =
                requireNonNull(histories.get(version.state().history())).pages.get(version.round());
        if (page != null && page.confirmed == null) {
            page.confirmed = version;
            checks.forEach(check -> check.confirmed(version));
        } else if (page != null
                && requireNonNull(page.confirmed).number() != version.number()
                && !isCorruptAndAlone(page)) {
            fail(
                    "Agreement",
                    mirror.name() + " has confirmed another round " + version.round() + " than a mirror before it");
        }
    }

    /** A world's only member has nobody to differ from. Mirrors that are about to join it may find out later. */
    private boolean isCorruptAndAlone(Page page) {
        return page.versions.stream()
                .anyMatch(version ->
                        version.members().size() == 1 && corrupted.contains(cluster.mirror(version.mirror())));
    }

    /** The newest round that any mirror has run in a session's history, or 0. */
    long newest(long session) {
        History history = bySession.get(session);
        return history == null ? 0 : history.newest;
    }

    /** Empty for a round that has not run, or that is too old. */
    List<Version> versions(long session, long round) {
        History history = bySession.get(session);
        Page page = history == null ? null : history.pages.get(round);
        return page == null ? List.of() : page.versions;
    }

    /** Whether something held after any of these rounds. It looks at the newest first. */
    boolean ever(long session, long from, long to, Predicate<WorldState<?, ?>> holds) {
        long newest = newest(session);
        for (long round = Math.min(to, newest); round >= Math.max(from, newest - ROUNDS); round--) {
            for (Version version : versions(session, round)) {
                if (holds.test(version.state())) {
                    return true;
                }
            }
        }
        return false;
    }

    /** The round that closed a patience before another one. */
    long patienceBefore(long session, long round) {
        return versions(session, newest(session)).get(0).state().schedule().roundAfter(round, -patienceUs);
    }

    /** Infinite if either is not in the world. */
    static double distance(WorldState<?, ?> state, int viewer, int other) {
        Resident<?, ?> seen = state.player(other);
        return seen == null ? Double.POSITIVE_INFINITY : distance(state, viewer, seen.position());
    }

    static double distance(WorldState<?, ?> state, int viewer, Position position) {
        Resident<?, ?> self = state.player(viewer);
        return self == null ? Double.POSITIVE_INFINITY : self.position().distanceTo(position);
    }
}
