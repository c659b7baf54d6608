package dev.ems.referee.engine.world;

import dev.ems.game.Position;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.proto.GameEvent;
import dev.ems.protocol.internal.proto.Played;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.referee.engine.turns.TurnScheduler;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What happened in one round, beyond what the players' own fields show. */
public final class RoundOutcome {

    /**
     * The answer to a hello.
     *
     * @param refusal null if it was let in, as {@code player}
     */
    public record Admission(
            long member,
            long session,
            int attempt,
            int player,
            @Nullable Refusal refusal) {}

    /** A session that has ended. */
    public record Ending(int player, Refusal reason) {}

    /**
     * A game event.
     *
     * @param player its one receiver, or 0
     * @param position where it happened, or null for everywhere
     */
    public record Emission(
            GameEvent event, int player, @Nullable Position position) {}

    final List<Admission> admissions = new ArrayList<>();
    final List<Ending> endings = new ArrayList<>();
    final List<Emission> emissions = new ArrayList<>();
    final Set<Long> changedEntities = new HashSet<>();
    final List<PlayerTurnMessage> turnMessages = new ArrayList<>();
    final List<Played> revealed = new ArrayList<>();
    final List<TurnScheduler.PlayedTurn> plays = new ArrayList<>();
    boolean retuned;
    /** Whether {@code resolve} has changed or sent anything, or looked at what differs from round to round. */
    boolean gameWasBusy;

    int deadReckoned;
    int refusedInputs;
    int faults;
    int reruns;
    int failedCommands;
    int removedPlayers;
    final List<String> saveNotes = new ArrayList<>(0);
    private final Map<String, GameFailure> firstFaults = new LinkedHashMap<>();

    RoundOutcome() {}

    /** The outcome of a round in which nothing happened. */
    public static RoundOutcome none() {
        return new RoundOutcome();
    }

    public List<Admission> admissions() {
        return admissions;
    }

    public List<Ending> endings() {
        return endings;
    }

    public List<Emission> emissions() {
        return emissions;
    }

    public Set<Long> changedEntities() {
        return changedEntities;
    }

    /** Whether the schedule has a new stretch. */
    public boolean retuned() {
        return retuned;
    }

    /** Whether, with no player in the world, every later round would do as little as this one: nothing. */
    public boolean didNothing() {
        return !gameWasBusy
                && !retuned
                && faults == 0
                && admissions.isEmpty()
                && endings.isEmpty()
                && changedEntities.isEmpty();
    }

    public int deadReckoned() {
        return deadReckoned;
    }

    public int refusedInputs() {
        return refusedInputs;
    }

    void fault(GameFailure fault) {
        faults++;
        firstFaults.putIfAbsent(fault.call(), fault);
    }

    /** How many of the game's bugs the round has survived. */
    public int faults() {
        return faults;
    }

    /** The first of those for each of the game's methods. */
    public Collection<GameFailure> firstFaults() {
        return firstFaults.values();
    }

    /** How often {@code resolve} was run again to find a culprit. */
    public int reruns() {
        return reruns;
    }

    public int failedCommands() {
        return failedCommands;
    }

    /** Players who were removed or turned away because the game failed on them. */
    public int removedPlayers() {
        return removedPlayers;
    }

    /** For operators: each save that the game's records no longer fit. */
    public List<String> saveNotes() {
        return saveNotes;
    }

    /** All that the bucket held, whether they counted or not. */
    public List<PlayerTurnMessage> turnMessages() {
        return turnMessages;
    }

    public List<Played> revealed() {
        return revealed;
    }

    public List<TurnScheduler.PlayedTurn> plays() {
        return plays;
    }
}
