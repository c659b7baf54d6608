package dev.ems.protocol.internal.lease;

import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;

/** Keeps one referee process's lease, for all its worlds. It does no I/O, and one thread at a time may call it. */
public final class LeaseHolder {
    /** Two renewals have gone unanswered, so the grantors are asked too. */
    private static final long OVERDUE_US = 2 * LeaseTerms.RENEW_EVERY_US;

    /** Where requests and grants go. No method may block or call back. */
    public interface Output {
        void askDatabase(LeaseRequest request);

        void askGrantor(String address, LeaseRequest request);

        void grant(long world, Grant grant);
    }

    /** A member may confirm until a deadline, provided that it is in this epoch or a later one. */
    public record Grant(long member, long epoch, long deadlineUs) {}

    private static final class Covered {
        final long member;
        final long firstSequence;
        OptionalLong epoch = OptionalLong.empty();

        Covered(long member, long firstSequence) {
            this.member = member;
            this.firstSequence = firstSequence;
        }
    }

    private record Asked(long sentAtUs, Set<String> toldOfOutage) {}

    private final long id;
    private final Output output;
    private final Map<Long, Covered> byWorld = new TreeMap<>();
    private final NavigableMap<Long, Asked> asked = new TreeMap<>();
    private List<String> grantors = List.of();
    private long sequence;
    private long renewAtUs = Long.MIN_VALUE;
    private long deadlineUs = Long.MIN_VALUE;
    private long storedAtUs;

    /** The id must be this process's alone. */
    public LeaseHolder(long id, Output output, long nowUs) {
        this.id = id;
        this.output = output;
        this.storedAtUs = nowUs;
    }

    /** Names the process's member in a world, or with 0 none. The one before it must never confirm again. */
    public void cover(long world, long member) {
        Covered old = byWorld.get(world);
        if (member != (old == null ? 0 : old.member)) {
            byWorld.compute(world, (unused, gone) -> member == 0 ? null : new Covered(member, sequence + 1));
            renewAtUs = Long.MIN_VALUE;
        }
    }

    /** Asks for a renewal if one is due, and returns when to call again. */
    public long tick(long nowUs) {
        if (nowUs >= renewAtUs) {
            boolean overdue = nowUs - storedAtUs >= OVERDUE_US;
            renewAtUs = nowUs + LeaseTerms.RENEW_EVERY_US / (overdue ? 2 : 1);
            LeaseRequest.Builder builder =
                    LeaseRequest.newBuilder().setHolder(id).setSequence(++sequence);
            byWorld.forEach((world, covered) -> builder.putMembers(world, covered.member));
            LeaseRequest request = builder.build();
            asked.values().removeIf(old -> nowUs - old.sentAtUs > LeaseTerms.LENGTH_US);
            asked.put(sequence, new Asked(nowUs, new HashSet<>()));
            output.askDatabase(request);
            if (overdue) {
                grantors.forEach(address -> output.askGrantor(address, request));
            }
        }
        return renewAtUs;
    }

    /** Takes the database's answer, with an empty address, or a grantor's. */
    public void onAnswer(String from, LeaseAnswer answer, long nowUs) {
        Asked request = asked.get(answer.getSequence());
        if (request == null) {
            return;
        }
        if (!answer.getOutage()) {
            storedAtUs = request.sentAtUs;
            grantors = answer.getGrantorsList();
            byWorld.forEach((world, covered) -> {
                if (covered.firstSequence <= answer.getSequence() && answer.containsEpochs(world)) {
                    covered.epoch = OptionalLong.of(answer.getEpochsOrThrow(world));
                }
            });
            asked.headMap(answer.getSequence(), true).clear();
            extend(request);
        } else if (grantors.contains(from)
                && request.toldOfOutage.add(from)
                && request.toldOfOutage.size() == LeaseTerms.outageQuorum(grantors.size())
                && nowUs < deadlineUs) {
            extend(request);
        }
    }

    private void extend(Asked request) {
        long grantedUs = request.sentAtUs + LeaseTerms.LENGTH_US;
        deadlineUs = Math.max(deadlineUs, grantedUs);
        byWorld.forEach((world, covered) ->
                covered.epoch.ifPresent(epoch -> output.grant(world, new Grant(covered.member, epoch, grantedUs))));
    }

    /** Whom it would ask if the database fell silent. */
    public List<String> grantors() {
        return grantors;
    }
}
