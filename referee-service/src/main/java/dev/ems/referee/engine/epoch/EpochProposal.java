package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Departure;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.protocol.internal.storage.Epochs;
import dev.ems.referee.engine.bucket.BatchLog;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One attempt at the next epoch: it gathers a promise from every survivor, and then knows what to store. */
final class EpochProposal {
    final Prepare prepare;
    final long startedAtUs;

    private final List<Member> survivors;
    private final List<Member> leaving;
    private final List<Member> joining;
    private final Map<Long, Promise> promises = new TreeMap<>();

    EpochProposal(
            Prepare prepare, List<Member> survivors, List<Member> leaving, List<Member> joining, long startedAtUs) {
        this.prepare = prepare;
        this.survivors = survivors;
        this.leaving = leaving;
        this.joining = joining;
        this.startedAtUs = startedAtUs;
    }

    void onPromise(long member, Promise promise) {
        if (promise.getId() == prepare.getId() && survivors.stream().anyMatch(survivor -> survivor.getId() == member)) {
            promises.putIfAbsent(member, promise);
        }
    }

    List<Member> awaited() {
        return survivors.stream()
                .filter(member -> !promises.containsKey(member.getId()))
                .toList();
    }

    /** The epoch to store, once nobody is awaited. It keeps every round that any survivor has run or can run. */
    Epoch epoch(long number, BatchLog own) {
        long slowest =
                promises.values().stream().mapToLong(Promise::getLastRun).min().orElseThrow();
        long furthest =
                promises.values().stream().mapToLong(Promise::getLastRun).max().orElseThrow();
        BatchLog pool = new BatchLog();
        promises.values().forEach(promise -> promise.getHeldList().forEach(pool::add));

        Epoch.Builder epoch =
                Epoch.newBuilder().setFormat(Epochs.FORMAT).setNumber(number).addAllMembers(survivors);
        for (Member member : leaving) {
            own.after(member.getId(), slowest).forEach(pool::add);
            long lastRound = pool.unbrokenAfter(member.getId(), Math.max(furthest, member.getFirstRound() - 1));
            epoch.addDepartures(Departure.newBuilder()
                    .setMember(member)
                    .setLastRound(lastRound)
                    .addAllTail(pool.after(member.getId(), slowest).stream()
                            .filter(batch -> batch.getRound() <= lastRound)
                            .toList()));
        }
        joining.forEach(member ->
                epoch.addMembers(member.toBuilder().setFirstRound(Math.max(prepare.getBarrier(), furthest + 1))));
        return epoch.build();
    }
}
