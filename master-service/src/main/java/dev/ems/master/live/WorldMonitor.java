package dev.ems.master.live;

import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Survey;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToLongFunction;

/** Asks every mirror how its worlds are, and keeps a short history of each. Prometheus is for longer ones. */
public final class WorldMonitor {
    public static final Duration EVERY = Duration.ofSeconds(2);
    private static final int SAMPLES = 300;

    /** The answers to one round of questions, by world and then by mirror. */
    private record Look(Instant at, Map<Long, Map<String, Survey>> worlds) {}

    private final MirrorCalls mirrors;
    private final Map<Long, Deque<WorldSample>> histories = new HashMap<>();
    /** Nearly every sample has the same counts. */
    private final Interner<Map<String, Long>> sharedReversions = Interners.newWeakInterner();

    private volatile Look last = new Look(Instant.EPOCH, new ConcurrentHashMap<>());

    public WorldMonitor(MirrorCalls mirrors) {
        this.mirrors = mirrors;
    }

    public void poll() {
        Map<Long, Map<String, Survey>> worlds = new ConcurrentHashMap<>();
        mirrors.inspect(0)
                .forEach((mirror, surveys) ->
                        surveys.forEach(survey -> worlds.computeIfAbsent(survey.getWorld(), unused -> new TreeMap<>())
                                .put(mirror.name(), survey)));
        note(new Look(Instant.now(), worlds));
    }

    /** Asks now about a world that has started since the last poll. */
    public void refresh(long world) {
        Map<String, Survey> surveys = new TreeMap<>();
        mirrors.inspect(world)
                .forEach((mirror, answer) -> answer.forEach(survey -> surveys.put(
                        mirror.name(), survey.toBuilder().clearPlayers().build())));
        if (!surveys.isEmpty()) {
            last.worlds.put(world, surveys);
        }
    }

    /** What each mirror last said of a world. */
    public Map<String, Survey> surveys(long world) {
        return last.worlds.getOrDefault(world, Map.of());
    }

    /** Oldest first. */
    public synchronized List<WorldSample> history(long world) {
        List<WorldSample> samples = new ArrayList<>();
        for (WorldSample sample : histories.getOrDefault(world, new ArrayDeque<>())) {
            WorldSample before = samples.isEmpty() ? sample : samples.get(samples.size() - 1);
            for (Instant at = before.at().plus(EVERY);
                    before.players() + sample.players() == 0 && !at.plus(EVERY).isAfter(sample.at());
                    at = at.plus(EVERY)) {
                samples.add(sample.movedTo(at));
            }
            samples.add(sample);
        }
        return samples;
    }

    private synchronized void note(Look look) {
        Instant since = look.at.minus(EVERY.multipliedBy(SAMPLES));
        histories.values().removeIf(history -> history.getLast().at().isBefore(since));
        look.worlds.forEach((world, surveys) -> add(
                histories.computeIfAbsent(world, unused -> new ArrayDeque<>(2)),
                sample(look.at, surveys, surveys(world)),
                since));
        last = look;
    }

    /** Of a stretch without players only the two ends are kept, since thousands of worlds may be empty. Reading fills it in. */
    private static void add(Deque<WorldSample> history, WorldSample sample, Instant since) {
        Iterator<WorldSample> newest = history.descendingIterator();
        if (sample.players() == 0
                && history.size() >= 2
                && newest.next().players() == 0
                && newest.next().players() == 0) {
            history.removeLast();
        }
        history.addLast(sample);
        while (history.getFirst().at().isBefore(since)) {
            WorldSample oldest = history.removeFirst();
            if (oldest.players() == 0 && history.getFirst().at().isAfter(since.plus(EVERY))) {
                history.addFirst(history.getFirst().movedTo(since));
            }
        }
    }

    private WorldSample sample(Instant at, Map<String, Survey> now, Map<String, Survey> before) {
        Map<String, Long> reversions = new TreeMap<>();
        long egress = 0;
        for (Map.Entry<String, Survey> entry : now.entrySet()) {
            Survey survey = entry.getValue();
            Survey earlier = before.getOrDefault(entry.getKey(), survey);
            long elapsedUs = (survey.getRound() - earlier.getRound()) * survey.getRoundUs();
            egress += elapsedUs <= 0
                    ? 0
                    : Math.max(0, survey.getEgressBytes() - earlier.getEgressBytes()) * 1_000_000 / elapsedUs;
            survey.getReversionsMap()
                    .forEach((rule, count) -> reversions.merge(
                            rule, Math.max(0, count - earlier.getReversionsOrDefault(rule, 0)), Long::sum));
        }
        Survey newest = Collections.max(now.values(), Comparator.comparingLong(Survey::getRound));
        double links = sum(now, WorldMonitor::links);
        return new WorldSample(
                at,
                (int) sum(now, Survey::getLocalPlayers),
                links == 0 ? null : sum(now, survey -> survey.getDelayUs() * links(survey)) / links / 1000,
                links == 0 ? null : sum(now, Survey::getDirectLinks) / links,
                egress,
                sum(now, Survey::getSavedBytesPerS),
                now.values().stream().mapToInt(Survey::getRoundUs).max().orElse(0) / 1000.0,
                sharedReversions.intern(reversions),
                ExchangeSchemes.name(newest.getExchange()),
                newest.getExchangeDepth(),
                newest.getExchangeDelayUs() / 1000.0);
    }

    private static long links(Survey survey) {
        return (long) survey.getDirectLinks() + survey.getRelayedLinks();
    }

    private static long sum(Map<String, Survey> surveys, ToLongFunction<Survey> figure) {
        return surveys.values().stream().mapToLong(figure).sum();
    }
}
