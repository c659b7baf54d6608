package dev.ems.cli.play;

import com.google.common.collect.EvictingQueue;
import dev.ems.client.View;
import dev.ems.examples.arena.Arena;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.stream.Stream;

/** What the events have told: recent shots, the scores, and lines for the chat. */
final class EventFeed {
    static final long SHOT_NS = 250_000_000;
    private static final int LINES = 6;
    private static final int SCORES = 200;

    record Tracer(Arena.Shot shot, long firedNs) {}

    record Line(String text, boolean spoken) {}

    final List<Tracer> tracers = new ArrayList<>();
    final Queue<Line> lines = EvictingQueue.create(LINES);
    private final Map<String, Integer> scores = new HashMap<>();

    void take(List<Record> events, View<Arena.Avatar> view) {
        long nowNs = System.nanoTime();
        tracers.removeIf(tracer -> nowNs - tracer.firedNs > SHOT_NS);
        for (Record event : events) {
            if (event instanceof Arena.Shot shot) {
                tracers.add(new Tracer(shot, nowNs));
            } else if (event instanceof Arena.Said said) {
                lines.add(new Line(said.name() + ": " + said.text(), true));
            } else if (event instanceof Arena.Killed kill) {
                scores.put(kill.killer(), kill.killerScore());
                lines.add(new Line(kill.killer() + " got " + kill.victim(), false));
            } else if (event instanceof Arena.Joined joined) {
                scores.put(joined.name(), joined.score());
                lines.add(new Line(joined.name() + " has joined", false));
            }
        }
        Stream.concat(view.neighbours().stream(), Stream.of(view.self()))
                .forEach(seen -> scores.put(seen.name(), seen.avatar().score()));
        if (scores.size() > SCORES) {
            ranking().subList(SCORES / 2, scores.size()).forEach(entry -> scores.remove(entry.getKey()));
        }
    }

    List<Map.Entry<String, Integer>> ranking() {
        return scores.entrySet().stream()
                .sorted(Map.Entry.<String, Integer>comparingByValue()
                        .reversed()
                        .thenComparing(Map.Entry.comparingByKey()))
                .toList();
    }
}
