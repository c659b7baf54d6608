package dev.ems.sim.internal.report;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.round.RoundRing;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The figures of one run. A delay is known only where sender and receiver both report to this tally. Thread-safe. */
public final class RunStatistics {
    private final LongSupplier clockUs;
    /** By world, and then by player. */
    private final Map<String, Map<Integer, RoundRing<Long>>> sentAtUs = new HashMap<>();

    private final List<Probe> probes = new ArrayList<>();
    private UpdateCounts total = new UpdateCounts();
    private UpdateCounts recent = new UpdateCounts();
    private long firstRound = Long.MAX_VALUE;
    private long lastRound;
    private long updatesSent;
    private boolean stopped;

    public RunStatistics(LongSupplier clockUs) {
        this.clockUs = clockUs;
    }

    /**
     * The listener for one player.
     *
     * @param eachRound plays a round
     */
    public synchronized Probe probe(String name, boolean honest, Runnable eachRound) {
        return probe("", name, honest, eachRound);
    }

    /** For a run in several worlds, each of which numbers its players from 1. */
    public synchronized Probe probe(String world, String name, boolean honest, Runnable eachRound) {
        Probe probe = new Probe(sentAtUs.computeIfAbsent(world, unused -> new HashMap<>()), name, honest, eachRound);
        probes.add(probe);
        return probe;
    }

    /** Forgets the traffic and the gaps so far. */
    public synchronized void restart() {
        total = new UpdateCounts();
        firstRound = Long.MAX_VALUE;
        updatesSent = 0;
        for (Probe probe : probes) {
            probe.traffic = new UpdateCounts();
            probe.longestGapUs = 0;
        }
    }

    /** Takes no more figures. A gap that is still open counts up to now. */
    public synchronized void stop() {
        probes.forEach(Probe::noteGap);
        stopped = true;
    }

    /** The traffic since the last call. */
    public synchronized UpdateCounts takeRecent() {
        UpdateCounts taken = recent;
        recent = new UpdateCounts();
        return taken;
    }

    public synchronized UpdateCounts total() {
        return total;
    }

    public synchronized long longestGapMs() {
        return probes.stream()
                        .filter(probe -> probe.honest)
                        .mapToLong(probe -> probe.longestGapUs)
                        .max()
                        .orElse(0)
                / 1000;
    }

    /** The honest players whose session ended against their will, each with the reason. */
    public synchronized List<String> lostSessions() {
        return probes.stream()
                .filter(probe -> probe.honest && probe.lost != null)
                .map(probe -> probe.name + ": " + requireNonNull(probe.lost).getMessage())
                .toList();
    }

    /** The keys that every report has. */
    public synchronized Map<String, Object> report(Collection<String> cheaters, Collection<String> convicted) {
        Map<String, Object> report = new LinkedHashMap<>();
        report.put(
                "players",
                probes.stream()
                        .filter(probe -> probe.joined)
                        .map(probe -> probe.name)
                        .distinct()
                        .count());
        report.put("rounds", Math.max(0, lastRound - firstRound));
        report.put("direct_share", total.directShare());
        report.put("delay_ms", total.delays().summary());
        report.put("cheaters", cheaters.stream().distinct().sorted().toList());
        report.put("convicted", convicted.stream().distinct().sorted().toList());
        report.put("sessions_lost", lostSessions().size());
        report.put("longest_gap_ms", longestGapMs());
        report.put("updates_sent", updatesSent);
        report.put("updates_accepted", total.updates());
        return report;
    }

    /** One player's part. */
    public final class Probe implements SessionListener {
        private final String name;
        private final boolean honest;
        private final Runnable eachRound;
        private final Map<Integer, RoundRing<Long>> sentInWorld;
        private UpdateCounts traffic = new UpdateCounts();
        private boolean joined;
        private boolean playing;
        private long advancedAtUs;
        private long longestGapUs;
        private @Nullable EmsException lost;

        private Probe(Map<Integer, RoundRing<Long>> sentInWorld, String name, boolean honest, Runnable eachRound) {
            this.sentInWorld = sentInWorld;
            this.name = name;
            this.honest = honest;
            this.eachRound = eachRound;
        }

        /** Call when the player has joined. */
        @SuppressWarnings("FutureReturnValueIgnored") // Noting the end cannot fail.
        public void follow(Session<?, ?> session) {
            synchronized (RunStatistics.this) {
                joined = true;
                playing = true;
                advancedAtUs = clockUs.getAsLong();
            }
            session.ended().thenAccept(this::ended);
        }

        private void ended(EmsException reason) {
            synchronized (RunStatistics.this) {
                lost = stopped || reason.reason() == Reason.LEFT ? null : reason;
                if (lost != null) {
                    noteGap();
                }
                playing = false;
            }
        }

        public UpdateCounts traffic() {
            synchronized (RunStatistics.this) {
                return traffic;
            }
        }

        @Override
        public void beforeRound() {
            eachRound.run();
        }

        @Override
        public void updateSent(int player, long round) {
            synchronized (RunStatistics.this) {
                updatesSent += stopped ? 0 : 1;
                sentInWorld
                        .computeIfAbsent(player, unused -> new RoundRing<>(Limits.HISTORY_ROUNDS))
                        .put(round, clockUs.getAsLong());
            }
        }

        @Override
        public void updateAccepted(int player, long round, boolean direct) {
            synchronized (RunStatistics.this) {
                RoundRing<Long> sent = sentInWorld.get(player);
                Long since = sent == null ? null : sent.get(round);
                OptionalLong delayUs =
                        since == null ? OptionalLong.empty() : OptionalLong.of(clockUs.getAsLong() - since);
                if (!stopped) {
                    total.record(direct, delayUs);
                    recent.record(direct, delayUs);
                    traffic.record(direct, delayUs);
                }
            }
        }

        @Override
        public void roundConfirmed(long round) {
            synchronized (RunStatistics.this) {
                noteGap();
                advancedAtUs = clockUs.getAsLong();
                if (!stopped) {
                    firstRound = Math.min(firstRound, round);
                    lastRound = Math.max(lastRound, round);
                }
            }
        }

        private void noteGap() {
            if (playing && !stopped) {
                longestGapUs = Math.max(longestGapUs, clockUs.getAsLong() - advancedAtUs);
            }
        }
    }
}
