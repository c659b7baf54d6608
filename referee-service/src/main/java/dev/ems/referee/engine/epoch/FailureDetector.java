package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Enlist;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.referee.engine.bucket.StateHashComparer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Watches the other members, and the mirrors that ask to join. It only ever suspects: a wrong guess costs a rejoin. */
public final class FailureDetector {
    /** Silence this long means dead. With the epoch change that follows, it must fit a stall of two seconds. */
    static final long SILENCE_US = 1_000_000;

    /** A member that speaks but cannot hear falls behind. It must stay behind this long, as all catch up after a stall. */
    private static final long BEHIND_US = 500_000;

    /** A gap this long between two looks means that this process was paused, and the others are not to blame. */
    private static final long PAUSE_US = 300_000;

    /** Where its address refuses connections. A word from it overrules that, since the refusal may be an earlier process's. */
    private static final long REFUSED_SILENCE_US = 100_000;

    private static final int MAX_MEMBERS = 32;

    private static final class Contact {
        long heardAtUs;
        long caughtUpAtUs;
        boolean unresponsive;
        boolean retiring;
        boolean refused;

        Contact(long nowUs) {
            heardAtUs = nowUs;
            caughtUpAtUs = nowUs;
        }
    }

    private record Candidate(Member member, List<Long> hears, long heardAtUs) {}

    private final Membership membership;
    private final StateHashComparer hashes;
    private final Map<Long, Contact> contacts = new HashMap<>();
    private final Map<String, Candidate> candidates = new TreeMap<>();
    private long checkedAtUs;

    public FailureDetector(Membership membership, StateHashComparer hashes, long nowUs) {
        this.membership = membership;
        this.hashes = hashes;
        this.checkedAtUs = nowUs;
    }

    public void onMessage(long member, boolean retiring, long nowUs) {
        Contact contact = contact(member);
        contact.heardAtUs = nowUs;
        contact.retiring |= retiring;
        contact.refused = false;
    }

    public void onJoinRequest(Enlist request, long nowUs) {
        Member candidate = request.getMember();
        if (!candidate.getMirror().equals(membership.self().getMirror())
                && candidates.size() + membership.members().size() < MAX_MEMBERS) {
            candidates.put(candidate.getMirror(), new Candidate(candidate, request.getHearsList(), nowUs));
        }
    }

    public void onRefused(String address) {
        membership.others().stream()
                .filter(member -> member.getPrivateAddress().equals(address))
                .forEach(member -> contact(member.getId()).refused = true);
    }

    void unresponsive(long member) {
        contact(member).unresponsive = true;
    }

    public void check(RoundSchedule schedule, long lastRun, long nowUs) {
        long pausedUs = nowUs - checkedAtUs > PAUSE_US ? nowUs - checkedAtUs : 0;
        checkedAtUs = nowUs;
        for (Member member : membership.others()) {
            Contact contact = contact(member.getId());
            contact.heardAtUs = Math.min(nowUs, contact.heardAtUs + pausedUs);
            if (pausedUs > 0
                    || schedule.closesAtUs(lastRun) - schedule.closesAtUs(hashes.lastRoundOf(member) + 1)
                            <= SILENCE_US) {
                contact.caughtUpAtUs = nowUs;
            }
            if (member.getFirstRound() > lastRun + 1) {
                // It is still fetching its snapshot, and holds nobody up.
                contact.heardAtUs = nowUs;
            }
        }
        candidates
                .values()
                .removeIf(candidate -> nowUs - candidate.heardAtUs > SILENCE_US
                        || membership.other(candidate.member.getId()).isPresent());
    }

    public void epochChanged(long nowUs) {
        contacts.keySet()
                .retainAll(membership.others().stream().map(Member::getId).toList());
        contacts.values().forEach(contact -> {
            contact.caughtUpAtUs = nowUs;
            contact.unresponsive = false;
        });
    }

    /** Whether a member has said that it is going, or its mirror has asked to join anew. */
    public boolean isLeaving(Member member) {
        Candidate successor = candidates.get(member.getMirror());
        return contact(member.getId()).retiring || (successor != null && successor.member.getId() != member.getId());
    }

    boolean isSuspect(Member member) {
        Contact contact = contact(member.getId());
        return contact.unresponsive
                || checkedAtUs - contact.heardAtUs > (contact.refused ? REFUSED_SILENCE_US : SILENCE_US)
                || checkedAtUs - contact.caughtUpAtUs > BEHIND_US;
    }

    /** Whether nobody is leaving, suspect or waiting to join. */
    public boolean isAllWell() {
        for (Member member : membership.others()) {
            if (contact(member.getId()).retiring || isSuspect(member)) {
                return false;
            }
        }
        return candidates.isEmpty();
    }

    /** Those that are in touch, both ways, with every one of these members. */
    List<Member> candidates(List<Member> survivors) {
        return candidates.values().stream()
                .filter(candidate -> survivors.stream().allMatch(member -> candidate.hears.contains(member.getId())))
                .map(Candidate::member)
                .toList();
    }

    private Contact contact(long member) {
        return contacts.computeIfAbsent(member, unused -> new Contact(checkedAtUs));
    }
}
