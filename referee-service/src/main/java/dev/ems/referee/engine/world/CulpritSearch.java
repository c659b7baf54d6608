package dev.ems.referee.engine.world;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds what a round that has failed must be run without.
 *
 * <p>A stack trace does not say whose command it was, and the last player that the game looked at may be the victim.
 * So the round is run again. The search starts with everything withheld, and lets back in as much as it can, by halves.
 * What is let back in has always passed together with all that was let in before, so the result passes too, even if it
 * takes two players' commands to set the bug off. It depends on the bucket alone, so every mirror gets the same one.
 */
final class CulpritSearch {
    /** For each of the four steps below. Halving settles 32 players in 63 runs, or one culprit among 100,000 in 35. */
    static final int RUNS_PER_STEP = 64;

    /** A bug that only the removal of more players would avoid is not theirs. Joiners do not count. */
    static final int MOST_REMOVED = 4;

    /**
     * What one player has brought to the round.
     *
     * @param commandsApart whether its client can be told that some commands failed and others did not
     */
    record Share(
            FaultSuspect presence,
            boolean isNew,
            List<FaultSuspect> commands,
            boolean commandsApart,
            List<FaultSuspect> inputs) {}

    private final Predicate<Set<FaultSuspect>> passesWithout;
    private final Set<FaultSuspect> withheld = new HashSet<>();
    private int runsLeft;
    private boolean ranOut;

    private CulpritSearch(Predicate<Set<FaultSuspect>> passesWithout) {
        this.passesWithout = passesWithout;
    }

    /** Empty if the failure cannot be pinned on players. */
    static Optional<Set<FaultSuspect>> find(List<Share> players, Predicate<Set<FaultSuspect>> passesWithout) {
        return new CulpritSearch(passesWithout).find(players);
    }

    private Optional<Set<FaultSuspect>> find(List<Share> all) {
        for (Share player : all) {
            withheld.addAll(player.commands);
            withheld.addAll(player.inputs);
        }
        if (!passesWithout.test(withheld) && !removeSome(all)) {
            return Optional.empty();
        }
        List<Share> players = all.stream()
                .filter(player -> !withheld.contains(player.presence))
                .toList();
        // Commands go first, since an input costs less to lose.
        admit(players.stream().map(Share::commands).toList());
        admit(players.stream().map(Share::inputs).toList());
        List<List<FaultSuspect>> singles = new ArrayList<>();
        for (Share player : players) {
            addSingly(player.commandsApart ? player.commands : List.of(), singles);
            addSingly(player.inputs, singles);
        }
        admit(singles);
        return withheld.isEmpty() ? Optional.empty() : Optional.of(withheld);
    }

    private void addSingly(List<FaultSuspect> group, List<List<FaultSuspect>> singles) {
        if (group.size() > 1 && withheld.contains(group.get(0))) {
            group.forEach(suspect -> singles.add(List.of(suspect)));
        }
    }

    /** Those who joined first are let back in first, so of two who cannot both be there, the later one goes. */
    private boolean removeSome(List<Share> players) {
        players.forEach(player -> withheld.add(player.presence));
        if (!passesWithout.test(withheld)) {
            return false;
        }
        admit(players.stream().map(player -> List.of(player.presence)).toList());
        List<Share> settled = players.stream().filter(player -> !player.isNew).toList();
        long removed = settled.stream()
                .filter(player -> withheld.contains(player.presence))
                .count();
        return removed == 0 || (!ranOut && (removed == 1 || (removed <= MOST_REMOVED && 2 * removed < settled.size())));
    }

    /** One step. A group is let in whole or not at all, and those that the runs do not reach stay out. */
    private void admit(List<List<FaultSuspect>> groups) {
        runsLeft = RUNS_PER_STEP;
        halve(groups.stream().filter(group -> !group.isEmpty()).toList());
    }

    private void halve(List<List<FaultSuspect>> groups) {
        if (groups.isEmpty()) {
            return;
        }
        if (runsLeft == 0) {
            ranOut = true;
            return;
        }
        runsLeft--;
        groups.forEach(group -> group.forEach(withheld::remove));
        if (!passesWithout.test(withheld)) {
            groups.forEach(withheld::addAll);
            if (groups.size() > 1) {
                halve(groups.subList(0, groups.size() / 2));
                halve(groups.subList(groups.size() / 2, groups.size()));
            }
        }
    }
}
