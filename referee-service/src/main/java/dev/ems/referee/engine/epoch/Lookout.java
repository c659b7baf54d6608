package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Enlist;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.round.Schedule;
import dev.ems.referee.engine.bucket.HashLedger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Watches the other members, and the mirrors that ask to join. It only ever suspects: a wrong guess costs a rejoin. */
public final class Lookout {
    /** Silence this long means dead. With the epoch change that follows, it must fit a stall of two seconds. */
    static final long SILENCE_US = 1_000_000;

    /** A member that speaks but cannot hear falls behind. It must stay behind this long, as all catch up after a stall. */
    private static final long BEHIND_US = 500_000;

    /** A gap this long between two looks means that this process was paused, and the others are not to blame. */
    private static final long PAUSE_US = 300_000;

    private static final int MAX_MEMBERS = 32;

    private static final class Contact {
        long heardUs;
        long abreastUs;
        boolean unresponsive;
        boolean retiring;

        Contact(long nowUs) {
            heardUs = nowUs;
            abreastUs = nowUs;
        }
    }

    private record Candidate(Member member, List<Long> hears, long heardUs) {}

    private final Roster roster;
    private final HashLedger ledger;
    private final Map<Long, Contact> contacts = new HashMap<>();
    private final Map<String, Candidate> candidates = new TreeMap<>();
    private long lookedUs;

    public Lookout(Roster roster, HashLedger ledger, long nowUs) {
        this.roster = roster;
        this.ledger = ledger;
        this.lookedUs = nowUs;
    }

    public void heard(long member, boolean retiring, long nowUs) {
        Contact contact = contact(member);
        contact.heardUs = nowUs;
        contact.retiring |= retiring;
    }

    public void enlist(Enlist request, long nowUs) {
        Member candidate = request.getMember();
        if (!candidate.getMirror().equals(roster.self().getMirror())
                && candidates.size() + roster.members().size() < MAX_MEMBERS) {
            candidates.put(candidate.getMirror(), new Candidate(candidate, request.getHearsList(), nowUs));
        }
    }

    void unresponsive(long member) {
        contact(member).unresponsive = true;
    }

    public void look(Schedule schedule, long lastRun, long nowUs) {
        long pausedUs = nowUs - lookedUs > PAUSE_US ? nowUs - lookedUs : 0;
        lookedUs = nowUs;
        for (Member member : roster.others()) {
            Contact contact = contact(member.getId());
            contact.heardUs = Math.min(nowUs, contact.heardUs + pausedUs);
            if (pausedUs > 0
                    || schedule.closeUs(lastRun) - schedule.closeUs(ledger.lastRoundOf(member) + 1) <= SILENCE_US) {
                contact.abreastUs = nowUs;
            }
            if (member.getFirstRound() > lastRun + 1) {
                // It is still fetching its snapshot, and holds nobody up.
                contact.heardUs = nowUs;
            }
        }
        candidates
                .values()
                .removeIf(candidate -> nowUs - candidate.heardUs > SILENCE_US
                        || roster.other(candidate.member.getId()).isPresent());
    }

    public void epochChanged(long nowUs) {
        contacts.keySet().retainAll(roster.others().stream().map(Member::getId).toList());
        contacts.values().forEach(contact -> {
            contact.abreastUs = nowUs;
            contact.unresponsive = false;
        });
    }

    /** Whether a member has said that it is going, or its mirror has asked to join anew. */
    public boolean hasQuit(Member member) {
        Candidate successor = candidates.get(member.getMirror());
        return contact(member.getId()).retiring || (successor != null && successor.member.getId() != member.getId());
    }

    boolean isSuspect(Member member) {
        Contact contact = contact(member.getId());
        return contact.unresponsive
                || lookedUs - contact.heardUs > SILENCE_US
                || lookedUs - contact.abreastUs > BEHIND_US;
    }

    /** Those that are in touch, both ways, with every one of these members. */
    List<Member> candidates(List<Member> survivors) {
        return candidates.values().stream()
                .filter(candidate -> survivors.stream().allMatch(member -> candidate.hears.contains(member.getId())))
                .map(Candidate::member)
                .toList();
    }

    private Contact contact(long member) {
        return contacts.computeIfAbsent(member, unused -> new Contact(lookedUs));
    }
}
