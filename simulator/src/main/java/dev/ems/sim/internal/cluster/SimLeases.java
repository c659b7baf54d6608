package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.lease.LeaseGrantor;
import dev.ems.protocol.internal.lease.LeaseTerms;
import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import dev.ems.sim.internal.net.EventScheduler;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The tables of leases and grantors, with the same conditions as the services' statements have. */
final class SimLeases {
    private record Lease(LeaseRequest request, int quorum, long expiresAtUs) {}

    private record Grantor(long seenAtUs, long calmFromUs, long calmUntilUs) {}

    private final EventScheduler scheduler;
    private final Map<Long, Lease> leases = new HashMap<>();
    private final Map<String, Grantor> grantors = new TreeMap<>();

    SimLeases(EventScheduler scheduler) {
        this.scheduler = scheduler;
    }

    Optional<LeaseAnswer.Builder> renew(LeaseRequest request) {
        Lease old = leases.get(request.getHolder());
        if (old != null && old.request.getSequence() > request.getSequence()) {
            return Optional.empty();
        }
        LeaseAnswer.Builder answer = LeaseAnswer.newBuilder().setSequence(request.getSequence());
        grantors.forEach((name, grantor) -> {
            if (scheduler.nowUs() - grantor.seenAtUs < LeaseTerms.GRANTOR_ABSENCE_US) {
                answer.addGrantors(name);
            }
        });
        int quorum = Math.max(old == null ? 0 : old.quorum, LeaseTerms.lapseQuorum(answer.getGrantorsCount()));
        leases.put(request.getHolder(), new Lease(request, quorum, scheduler.nowUs() + LeaseTerms.STORED_LENGTH_US));
        return Optional.of(answer);
    }

    long report(String name, LeaseGrantor.Report report) {
        long nowUs = scheduler.nowUs();
        grantors.put(
                name,
                new Grantor(nowUs, nowUs + LeaseTerms.STORED_LENGTH_US - report.calmForUs(), report.databaseUs()));
        return nowUs;
    }

    boolean mayBeLeased(List<Long> members) {
        long atUs = scheduler.nowUs() - LeaseTerms.JUDGED_AGO_US;
        long vouching = grantors.values().stream()
                .filter(grantor -> grantor.calmFromUs <= atUs && atUs <= grantor.calmUntilUs)
                .count();
        return leases.values().stream()
                .filter(lease ->
                        !Collections.disjoint(lease.request.getMembersMap().values(), members))
                .anyMatch(lease -> lease.expiresAtUs > atUs || lease.quorum > vouching);
    }
}
