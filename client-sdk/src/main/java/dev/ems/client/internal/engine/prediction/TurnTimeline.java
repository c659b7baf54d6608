package dev.ems.client.internal.engine.prediction;

import dev.ems.game.Step;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/** The timeline of a world with turns: the avatar after each. An action that comes out of order rolls back to its turn. */
public final class TurnTimeline<A extends Record, I extends Record> implements AvatarTimeline<A, I> {
    private static final int TURNS = 128;

    private final class Frame {
        final NavigableMap<Integer, I> actions = new TreeMap<>();
        long previous;
        int count;
        A after = base;
        /** Whether nothing is missing up to and including it. */
        boolean whole;
    }

    private final GameRules<A, I> rules;
    private final NavigableMap<Long, Frame> frames = new TreeMap<>();
    private long baseTurn;
    private A base;
    private boolean baseIsWhole = true;
    private boolean discarding;
    private long settledTurn;
    private A settled;

    public TurnTimeline(GameRules<A, I> rules, long turn, A avatar) {
        this.rules = rules;
        this.baseTurn = turn;
        this.base = avatar;
        this.settledTurn = turn;
        this.settled = avatar;
    }

    /** Returns whether the action is new. Its reveal must hold the input. */
    public boolean add(TurnMessage turnMessage, RoundSchedule schedule) {
        long turn = turnMessage.getTurn();
        Frame frame = frames.computeIfAbsent(turn, unused -> new Frame());
        I input = Objects.requireNonNullElse(
                rules.parseInput(turnMessage.getReveal().getInput().toByteArray()),
                rules.spec().idle());
        boolean fresh = frame.actions.putIfAbsent(turnMessage.getIndex(), input) == null && turn > baseTurn;
        frame.previous = turnMessage.getReveal().getPrevious();
        frame.count = turnMessage.getReveal().getActions();
        if (fresh) {
            runAfter(turn - 1, schedule);
        }
        if (frames.size() > TURNS) {
            Map.Entry<Long, Frame> oldest = frames.pollFirstEntry();
            if (oldest.getKey() > baseTurn) {
                baseTurn = oldest.getKey();
                base = oldest.getValue().after;
                baseIsWhole = oldest.getValue().whole;
            }
        }
        return fresh;
    }

    /** A turn that the referees never run would otherwise be replayed after every correction. */
    public void discardAtNextCorrection() {
        discarding = true;
    }

    @Override
    public void correct(long turn, A avatar, RoundSchedule schedule) {
        if (discarding) {
            discarding = false;
            frames.clear();
        }
        baseTurn = turn;
        base = avatar;
        baseIsWhole = true;
        settledTurn = turn;
        settled = avatar;
        runAfter(turn, schedule);
    }

    private void runAfter(long turn, RoundSchedule schedule) {
        Step step = schedule.step(schedule.latest().getFirstRound());
        Map.Entry<Long, Frame> before =
                frames.subMap(baseTurn, false, turn, true).lastEntry();
        long last = before == null ? baseTurn : before.getKey();
        A avatar = before == null ? base : before.getValue().after;
        boolean whole = before == null ? baseIsWhole : before.getValue().whole;
        for (Map.Entry<Long, Frame> entry : frames.tailMap(turn, false).entrySet()) {
            Frame frame = entry.getValue();
            avatar = rules.advance(avatar, List.copyOf(frame.actions.values()), step);
            whole &= frame.previous <= last && frame.actions.size() >= frame.count;
            last = entry.getKey();
            frame.after = avatar;
            frame.whole = whole;
            if (whole) {
                settledTurn = last;
                settled = avatar;
            }
        }
    }

    @Override
    public A avatar() {
        return newestRound() > baseTurn ? frames.lastEntry().getValue().after : base;
    }

    @Override
    public A settled() {
        return settled;
    }

    @Override
    public long settledRound() {
        return settledTurn;
    }

    @Override
    public long newestRound() {
        return frames.isEmpty() ? baseTurn : Math.max(baseTurn, frames.lastKey());
    }

    @Override
    public long missingRound() {
        Map.Entry<Long, Frame> next = frames.higherEntry(settledTurn);
        return next == null
                ? settledTurn
                : next.getValue().previous > settledTurn
                        ? Math.min(next.getKey(), next.getValue().previous)
                        : next.getKey();
    }
}
