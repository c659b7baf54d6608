package dev.ems.protocol.internal.round;

import dev.ems.game.Step;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.util.ArrayList;
import java.util.List;

/** When each round closes. Immutable: a change of round length gives a new schedule. */
public final class RoundSchedule {
    /** Changes are seconds apart, so this many reach back further than any replay. */
    private static final int MAX_STRETCHES = 8;

    private record RoundStep(double seconds, double worldSize) implements Step {}

    private final List<Stretch> stretches;
    private final List<Step> steps;
    private final double worldSize;

    public RoundSchedule(List<Stretch> stretches, double worldSize) {
        this.stretches =
                List.copyOf(stretches.subList(Math.max(0, stretches.size() - MAX_STRETCHES), stretches.size()));
        this.worldSize = worldSize;
        this.steps = this.stretches.stream()
                .<Step>map(stretch -> new RoundStep(stretch.getRoundUs() / 1e6, worldSize))
                .toList();
    }

    public static RoundSchedule starting(long firstRound, long startUs, WorldSettings settings) {
        return new RoundSchedule(List.of(stretch(firstRound, startUs, settings.getMinRoundUs())), settings.getSize());
    }

    /** This schedule with a new round length from a round after its last change. */
    public RoundSchedule changedAt(long round, int roundUs) {
        List<Stretch> longer = new ArrayList<>(stretches);
        longer.add(stretch(round, closesAtUs(round - 1), roundUs));
        return new RoundSchedule(longer, worldSize);
    }

    /** The world time at which a round ends, and its mirrors stop taking updates for it. */
    public long closesAtUs(long round) {
        Stretch stretch = stretches.get(indexOf(round));
        return stretch.getStartUs() + (round - stretch.getFirstRound() + 1) * stretch.getRoundUs();
    }

    /** The round that is open at a world time. */
    public long roundAt(long worldUs) {
        int index = stretches.size() - 1;
        while (index > 0 && stretches.get(index).getStartUs() > worldUs) {
            index--;
        }
        Stretch stretch = stretches.get(index);
        return stretch.getFirstRound() + Math.floorDiv(worldUs - stretch.getStartUs(), stretch.getRoundUs());
    }

    public int lengthUs(long round) {
        return stretches.get(indexOf(round)).getRoundUs();
    }

    public Step step(long round) {
        return steps.get(indexOf(round));
    }

    /** The round that is open a given time after another has closed. */
    public long roundAfter(long round, long waitUs) {
        return roundAt(closesAtUs(round) + waitUs);
    }

    public List<Stretch> stretches() {
        return stretches;
    }

    public Stretch latest() {
        return stretches.get(stretches.size() - 1);
    }

    private int indexOf(long round) {
        int index = stretches.size() - 1;
        while (index > 0 && stretches.get(index).getFirstRound() > round) {
            index--;
        }
        return index;
    }

    private static Stretch stretch(long firstRound, long startUs, int roundUs) {
        return Stretch.newBuilder()
                .setFirstRound(firstRound)
                .setStartUs(startUs)
                .setRoundUs(roundUs)
                .build();
    }
}
