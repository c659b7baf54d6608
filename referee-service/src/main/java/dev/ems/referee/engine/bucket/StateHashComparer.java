package dev.ems.referee.engine.bucket;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Verify;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Progress;
import dev.ems.protocol.internal.round.RoundRing;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Compares this mirror's state hashes with the other members'. A round is confirmed once they all show the same. */
public final class StateHashComparer {
    /** A mirror runs no further ahead of the confirmed round than this, so no hash is lost before it is compared. */
    public static final int ROUNDS = 1024;

    private static final class Peer {
        final RoundRing<Long> hashes = new RoundRing<>(ROUNDS);
        long lastRound = -1;
        long agreedRound = -1;
        boolean halted;
    }

    private final RoundRing<Long> own = new RoundRing<>(ROUNDS);
    private final Map<Long, Peer> peers = new TreeMap<>();
    private final Runnable onMismatch;
    private long lastRound;
    private long sentRound;
    private long mismatchRound = -1;
    private boolean halted;

    /** Starts at the state that the mirror begins with. The listener hears of each round that differs, once. */
    public StateHashComparer(long round, long hash, Runnable onMismatch) {
        this.onMismatch = onMismatch;
        this.lastRound = round;
        this.sentRound = round;
        own.put(round, hash);
    }

    /** A round has failed here, so no more hashes will come. The other members hear of it with the progress. */
    public void halt() {
        halted = true;
    }

    public boolean isHalted() {
        return halted;
    }

    public void record(long round, long hash) {
        Verify.verify(round == lastRound + 1, "rounds must run in order");
        own.put(round, hash);
        lastRound = round;
        peers.values().forEach(peer -> compare(peer, round));
    }

    /** The newest hash, after any others that have not been announced. */
    public Progress.Builder progress() {
        Progress.Builder progress =
                Progress.newBuilder().setLastRound(lastRound).setHalted(halted);
        for (long round = Math.max(Math.min(sentRound + 1, lastRound), lastRound - ROUNDS + 1);
                round <= lastRound;
                round++) {
            progress.addHashes(requireNonNull(own.get(round)));
        }
        return progress;
    }

    /** Call once {@link #progress} has gone to every member. */
    public void announced() {
        sentRound = lastRound;
    }

    public void onProgress(long member, Progress progress) {
        Peer peer = peers.computeIfAbsent(member, unused -> new Peer());
        long round = progress.getLastRound() - progress.getHashesCount();
        for (long hash : progress.getHashesList()) {
            peer.hashes.put(++round, hash);
            compare(peer, round);
        }
        peer.lastRound = Math.max(peer.lastRound, progress.getLastRound());
        peer.halted |= progress.getHalted();
    }

    private void compare(Peer peer, long round) {
        Long mine = own.get(round);
        Long theirs = peer.hashes.get(round);
        if (mine == null || theirs == null) {
            return;
        }
        if (mine.equals(theirs)) {
            peer.agreedRound = Math.max(peer.agreedRound, round);
        } else if (round > mismatchRound) {
            mismatchRound = round;
            onMismatch.run();
        }
    }

    /** The last round that a member is known to have run, or that it need not run. */
    public long lastRoundOf(Member member) {
        Peer peer = peers.get(member.getId());
        return Math.max(member.getFirstRound() - 1, peer == null ? -1 : peer.lastRound);
    }

    /** The newest round that could still be confirmed if this mirror ran no more, given those members that have halted. */
    public long lastConfirmable() {
        return peers.values().stream()
                .filter(peer -> peer.halted)
                .mapToLong(peer -> peer.lastRound)
                .reduce(lastRound, Math::min);
    }

    /** The newest round on which all these other members agree with this mirror. */
    public long agreedRound(List<Member> others) {
        long agreed = lastRound;
        for (Member member : others) {
            Peer peer = peers.get(member.getId());
            agreed = Math.min(agreed, Math.max(member.getFirstRound() - 1, peer == null ? -1 : peer.agreedRound));
        }
        return agreed;
    }

    /**
     * Whether this mirror is the one that has gone wrong: at the newest round that all members have run, more of them
     * share another hash. Between equal groups, the one with the oldest member is taken to be right.
     */
    public boolean isOutvoted(List<Member> members, long self) {
        if (mismatchRound < 0) {
            return false;
        }
        List<Member> voters = members.stream()
                .filter(member -> member.getId() == self || peers.containsKey(member.getId()))
                .toList();
        long round = voters.stream()
                .mapToLong(member ->
                        member.getId() == self ? lastRound : requireNonNull(peers.get(member.getId())).lastRound)
                .min()
                .orElse(lastRound);
        Map<Long, Integer> votes = new LinkedHashMap<>();
        for (Member member : voters) {
            Long hash = (member.getId() == self ? own : requireNonNull(peers.get(member.getId())).hashes).get(round);
            if (hash == null) {
                return false;
            }
            votes.merge(hash, 1, Integer::sum);
        }
        return !Collections.max(votes.entrySet(), Map.Entry.comparingByValue())
                .getKey()
                .equals(own.get(round));
    }

    public void retain(List<Member> members) {
        peers.keySet().retainAll(members.stream().map(Member::getId).toList());
    }
}
