package dev.ems.referee.engine.epoch;

import com.google.common.base.Verify;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Departure;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.referee.engine.bucket.BatchLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Whose batches each round needs, and what this mirror has promised not to run until the next epoch. */
public final class Membership {

    private final Member self;
    private final BatchLog log;
    private final List<Departure> departures = new ArrayList<>();
    /** For each member that may be leaving, the last of its batches that this mirror may use. */
    private final Map<Long, Long> frozen = new HashMap<>();

    private Epoch epoch;
    private List<Member> others = List.of();
    private long barrier = Long.MAX_VALUE;
    private OptionalLong promisedAtUs = OptionalLong.empty();

    public Membership(Member self, Epoch epoch, BatchLog log) {
        this.self = self;
        this.epoch = epoch;
        this.log = log;
        adopt(epoch);
    }

    public static Optional<Member> find(Epoch epoch, long member) {
        return epoch.getMembersList().stream()
                .filter(listed -> listed.getId() == member)
                .findAny();
    }

    public void adopt(Epoch next) {
        Verify.verify(find(next, self.getId()).isPresent(), "a member can adopt only an epoch that lists it");
        epoch = next;
        others = next.getMembersList().stream()
                .filter(member -> member.getId() != self.getId())
                .toList();
        for (Departure departure : next.getDeparturesList()) {
            departures.add(departure);
            departure.getTailList().forEach(log::add);
        }
        frozen.clear();
        barrier = Long.MAX_VALUE;
        promisedAtUs = OptionalLong.empty();
    }

    public Member self() {
        return self;
    }

    public long number() {
        return epoch.getNumber();
    }

    /** Oldest first. */
    public List<Member> members() {
        return epoch.getMembersList();
    }

    /** The oldest member does what only one should. */
    public boolean isOldest() {
        return members().get(0).getId() == self.getId();
    }

    public List<Member> others() {
        return others;
    }

    public Optional<Member> other(long id) {
        for (Member member : others) {
            if (member.getId() == id) {
                return Optional.of(member);
            }
        }
        return Optional.empty();
    }

    /** The epoch, with every earlier departure that rounds after this one still depend on. */
    public Epoch forHandover(long round) {
        return epoch.toBuilder()
                .clearDepartures()
                .addAllDepartures(departures.stream()
                        .filter(gone -> gone.getLastRound() > round)
                        .toList())
                .build();
    }

    /** Every batch that a round needs, or null if this mirror may not run it yet. */
    public @Nullable List<Batch> bucket(long round) {
        if (round >= barrier) {
            return null;
        }
        List<Batch> batches = new ArrayList<>(4);
        for (Member member : departures.isEmpty() ? members() : contributors(round)) {
            if (round < member.getFirstRound()) {
                continue;
            }
            Batch batch = log.get(member.getId(), round);
            if (batch == null || (!frozen.isEmpty() && round > frozen.getOrDefault(member.getId(), Long.MAX_VALUE))) {
                return null;
            }
            batches.add(batch);
        }
        return batches;
    }

    /** How many other members have begun to send batches by a round. */
    public int othersIn(long round) {
        int count = 0;
        for (Member member : others) {
            count += round >= member.getFirstRound() ? 1 : 0;
        }
        return count;
    }

    public List<Member> contributors(long round) {
        List<Member> needed = new ArrayList<>(epoch.getMembersList());
        for (Departure departure : departures) {
            if (round <= departure.getLastRound()) {
                needed.add(departure.getMember());
            }
        }
        needed.removeIf(member -> round < member.getFirstRound());
        return needed;
    }

    /** Whether a member's batches may be passed on to players: they will be part of any next epoch's history. */
    public boolean isTrusted(long member) {
        return frozen.isEmpty() || !frozen.containsKey(member);
    }

    /** Binds this mirror to a proposal until the epoch changes, whichever proposal wins. */
    public Promise promise(Prepare prepare, long lastRun, long confirmed, long nowUs) {
        Promise.Builder promise = Promise.newBuilder().setId(prepare.getId()).setLastRun(lastRun);
        for (long leaving : prepare.getLeavingList()) {
            long before =
                    other(leaving).map(member -> member.getFirstRound() - 1).orElse(0L);
            frozen.putIfAbsent(leaving, log.unbrokenAfter(leaving, Math.max(lastRun, before)));
            promise.addAllHeld(log.after(leaving, confirmed));
        }
        if (prepare.getBarrier() > 0) {
            barrier = Math.min(barrier, Math.max(prepare.getBarrier(), lastRun + 1));
        }
        promisedAtUs = OptionalLong.of(promisedAtUs.orElse(nowUs));
        return promise.build();
    }

    /** Whether no change of members is under way after a round. */
    public boolean isSettledBy(long round) {
        return promisedAtUs.isEmpty() && members().stream().allMatch(member -> member.getFirstRound() <= round);
    }

    /** Since when a promise has bound this mirror. */
    OptionalLong promisedAtUs() {
        return promisedAtUs;
    }

    public void forgetBefore(long round) {
        departures.removeIf(departure -> departure.getLastRound() < round);
    }
}
