package dev.ems.protocol.internal.update;

import dev.ems.protocol.internal.crypto.Signatures;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Two updates that cannot both be in one session's chain.
 *
 * <p>Comparing updates round by round is not enough, since a cheater can keep its two stories on different rounds. But an
 * honest client signs one chain, with rising rounds, in which each update names the one signed just before it. So of any
 * two of its updates, the later one names either the earlier one, or an update for a round between the two. A fork is a
 * pair for which that is impossible. Lost updates, skipped rounds, resumes and clocks play no part in the argument.
 *
 * @param second is for no earlier round than the first
 * @param beforeSecond the update that the second names, where the proof needs its round
 */
public record ChainFork(Link first, Link second, @Nullable Link beforeSecond) {

    /** An update in its chain, and the run that vouches for it. */
    public record Link(Update update, UpdateHash previous, UpdateHash hash, SignedUpdates run) {
        public long round() {
            return update.round();
        }

        /** Every update of a run, whoever has signed it. */
        public static List<Link> allOf(SignedUpdates run, SigningSession author) {
            List<Link> links = new ArrayList<>();
            UpdateHash previous = run.previous();
            for (Update update : run.updates()) {
                UpdateHash hash = author.hash(previous, update);
                links.add(new Link(update, previous, hash, run));
                previous = hash;
            }
            return links;
        }
    }

    /** A fork among those of the runs that the author has signed. It checks signatures only if there seems to be one. */
    public static Optional<ChainFork> find(
            Collection<SignedUpdates> runs, SigningSession author, Signatures.Verifier key) {
        return among(runs, author)
                .flatMap(unused -> among(
                        runs.stream()
                                .filter(run -> run.verify(author, key) != null)
                                .toList(),
                        author));
    }

    /** A fork among runs, whoever has signed them. Two updates for one round are preferred, as the plainest proof. */
    public static Optional<ChainFork> among(Collection<SignedUpdates> runs, SigningSession author) {
        Map<UpdateHash, Link> byHash = new LinkedHashMap<>();
        runs.forEach(run -> Link.allOf(run, author).forEach(link -> byHash.putIfAbsent(link.hash, link)));
        List<Link> links = new ArrayList<>(byHash.values());
        links.sort(Comparator.comparingLong(Link::round));
        for (int apart = 1; apart < links.size(); apart++) {
            Optional<ChainFork> nearest = Optional.empty();
            for (int i = apart; i < links.size(); i++) {
                Optional<ChainFork> fork = of(links.get(i - apart), links.get(i), byHash.get(links.get(i).previous));
                if (fork.isPresent() && fork.get().sharesARound()) {
                    return fork;
                }
                nearest = nearest.isPresent() ? nearest : fork;
            }
            if (nearest.isPresent()) {
                return nearest;
            }
        }
        return Optional.empty();
    }

    /** {@code named} is the update whose hash the second one names, if it is known. */
    public static Optional<ChainFork> of(Link first, Link second, @Nullable Link named) {
        if (first.round() > second.round() || first.hash.equals(second.hash)) {
            return Optional.empty();
        }
        boolean plain = first.round() == second.round()
                || first.previous.equals(second.hash)
                || first.previous.equals(second.previous)
                || second.previous.equals(UpdateHash.NONE)
                || (second.round() == first.round() + 1 && !second.previous.equals(first.hash));
        if (plain) {
            return Optional.of(new ChainFork(first, second, null));
        }
        return named != null && named.round() < first.round()
                ? Optional.of(new ChainFork(first, second, named))
                : Optional.empty();
    }

    public boolean sharesARound() {
        return first.round() == second.round();
    }

    /** The two or three runs that prove it. */
    public List<SignedUpdates> runs() {
        return Stream.of(first, second, beforeSecond)
                .filter(Objects::nonNull)
                .map(Link::run)
                .toList();
    }
}
