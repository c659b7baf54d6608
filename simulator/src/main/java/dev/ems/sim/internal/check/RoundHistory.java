package dev.ems.sim.internal.check;

import static java.util.Objects.requireNonNull;

import dev.ems.game.Position;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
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
final class RoundHistory implements ClusterObserver {
    private static final int ROUNDS = 1536;

    private static final class RoundVersions {
        final List<RoundVersion> versions = new ArrayList<>(1);

        @Nullable
        RoundVersion confirmed;
    }

    private static final class History {
        final RoundRing<RoundVersions> pages = new RoundRing<>(ROUNDS);
        long newest;
    }

    /** A mirror's present copy of the world. */
    private static final class Replica {
        final WorldState<?, ?> state;
        final ArrayDeque<RoundVersion> unconfirmed = new ArrayDeque<>();

        @Nullable
        RoundVersion last;

        Replica(WorldState<?, ?> state) {
            this.state = state;
        }
    }

    final SimCluster<?, ?> cluster;
    final List<InvariantCheck> checks = new ArrayList<>();
    /** How long calm must have lasted before a client's view is judged. */
    final long patienceUs;

    private final Map<Long, History> histories = new HashMap<>();
    private final Map<Long, History> bySession = new HashMap<>();
    private final Map<SimMirror<?, ?>, Replica> replicas = new HashMap<>();
    private final Set<SimMirror<?, ?>> corrupted = new HashSet<>();
    private long calmSinceUs = Long.MAX_VALUE;
    private long lastVersion;

    RoundHistory(SimCluster<?, ?> cluster, long patienceUs) {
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
    public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
        Replica replica =
                replicas.compute(mirror, (unused, old) -> old != null && old.state == state ? old : new Replica(state));
        History history = histories.computeIfAbsent(state.history(), unused -> new History());
        history.newest = Math.max(history.newest, state.round());
        RoundVersions page = Objects.requireNonNullElseGet(history.pages.get(state.round()), RoundVersions::new);
        history.pages.put(state.round(), page);
        RoundVersion before = replica.last;
        Set<Long> members = bucket.stream().map(Batch::getMember).collect(Collectors.toSet());
        RoundVersion version = null;
        for (RoundVersion other : page.versions) {
            Optional<String> difference = StateDiff.first(other.state(), other.events(), state, outcome.emissions());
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
            RoundVersion fresh = new RoundVersion(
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
        replica.last = version;
        replica.unconfirmed.addLast(version);
    }

    @Override
    public void ticked(SimMirror<?, ?> mirror) {
        Replica replica = replicas.get(mirror);
        RefereeEngine<?, ?> engine = mirror.engine().orElse(null);
        if (replica == null || engine == null || engine.state().orElse(null) != replica.state) {
            return;
        }
        while (!replica.unconfirmed.isEmpty()
                && replica.unconfirmed.getFirst().round() <= engine.status().confirmedRound()) {
            confirm(mirror, replica.unconfirmed.removeFirst());
        }
    }

    private void confirm(SimMirror<?, ?> mirror, RoundVersion version) {
        RoundVersions page =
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
    private boolean isCorruptAndAlone(RoundVersions page) {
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
    List<RoundVersion> versions(long session, long round) {
        History history = bySession.get(session);
        RoundVersions page = history == null ? null : history.pages.get(round);
        return page == null ? List.of() : page.versions;
    }

    /** Whether something held after any of these rounds. It looks at the newest first. */
    boolean ever(long session, long from, long to, Predicate<WorldState<?, ?>> holds) {
        long newest = newest(session);
        for (long round = Math.min(to, newest); round >= Math.max(from, newest - ROUNDS); round--) {
            for (RoundVersion version : versions(session, round)) {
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
        PlayerState<?, ?> seen = state.player(other);
        return seen == null ? Double.POSITIVE_INFINITY : distance(state, viewer, seen.position());
    }

    static double distance(WorldState<?, ?> state, int viewer, Position position) {
        PlayerState<?, ?> self = state.player(viewer);
        return self == null ? Double.POSITIVE_INFINITY : self.position().distanceTo(position);
    }
}
