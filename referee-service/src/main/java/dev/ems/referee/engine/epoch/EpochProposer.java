package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.referee.engine.bucket.BatchLog;
import java.util.List;
import java.util.function.BiFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Decides when this mirror proposes the next epoch, and sees the proposal through. Any member may propose, and the
 * database keeps that safe. The waits only make it likely that the right side wins, and that it wins at the first try.
 */
public final class EpochProposer {
    /** Each survivor waits this much longer than the next older one. */
    private static final long RANK_US = 400_000;

    /** The smaller side of a partition waits until the larger has had time to finish. */
    private static final long MINORITY_US = 2_000_000;

    /** A promise whose proposer has died would bind for ever, so its giver then proposes an epoch itself. */
    private static final long ORPHANED_US = 1_500_000;

    /** Time for a joining member to learn of its epoch and to fetch a snapshot, from across the world. */
    private static final long JOIN_NOTICE_US = 1_500_000;

    private static final long REPEAT_US = 200_000;

    private final EpochOutput output;
    private final RandomGenerator entropy;
    private final Membership membership;
    private final FailureDetector failureDetector;
    private final MirrorMessenger messenger;
    private final BatchLog log;
    private final BiFunction<Prepare, Long, Promise> ownPromise;

    private List<Member> wantedSurvivors = List.of();
    private long wantedSinceUs;
    private long databaseSeenAtUs = Long.MIN_VALUE / 2;
    private long repeatAtUs = Long.MIN_VALUE;
    private @Nullable EpochProposal proposal;

    public EpochProposer(
            EpochOutput output,
            RandomGenerator entropy,
            Membership membership,
            FailureDetector failureDetector,
            MirrorMessenger messenger,
            BatchLog log,
            BiFunction<Prepare, Long, Promise> ownPromise) {
        this.output = output;
        this.entropy = entropy;
        this.membership = membership;
        this.failureDetector = failureDetector;
        this.messenger = messenger;
        this.log = log;
        this.ownPromise = ownPromise;
    }

    /** The database has answered, and holds no epoch that this mirror lacks. */
    public void databaseSeen(long nowUs) {
        databaseSeenAtUs = nowUs;
    }

    public void epochChanged() {
        proposal = null;
        wantedSurvivors = List.of();
        repeatAtUs = Long.MIN_VALUE;
    }

    public void onPromise(long member, Promise promise, long nowUs) {
        if (proposal != null && !proposal.awaited().isEmpty()) {
            proposal.onPromise(member, promise);
            if (proposal.awaited().isEmpty()) {
                sendOrStore(proposal, nowUs);
            }
        }
    }

    public void tick(RoundSchedule schedule, long openRound, long nowUs) {
        if (proposal == null) {
            consider(schedule, openRound, nowUs);
        } else if (!proposal.awaited().isEmpty() && nowUs - proposal.startedAtUs > FailureDetector.SILENCE_US) {
            proposal.awaited().forEach(member -> failureDetector.unresponsive(member.getId()));
            proposal = null;
        } else if (nowUs >= repeatAtUs) {
            sendOrStore(proposal, nowUs);
        }
    }

    private void consider(RoundSchedule schedule, long openRound, long nowUs) {
        if (failureDetector.isAllWell() && membership.promisedAtUs().isEmpty()) {
            wantedSurvivors = List.of();
            return;
        }
        List<Member> leaving = membership.others().stream()
                .filter(member -> failureDetector.isLeaving(member) || failureDetector.isSuspect(member))
                .toList();
        List<Member> survivors = membership.members().stream()
                .filter(member -> !leaving.contains(member))
                .toList();
        List<Member> joining = failureDetector.candidates(survivors);
        if (leaving.isEmpty()
                && joining.isEmpty()
                && nowUs - membership.promisedAtUs().orElse(nowUs) < ORPHANED_US) {
            wantedSurvivors = List.of();
            return;
        }
        if (!survivors.equals(wantedSurvivors)) {
            wantedSurvivors = survivors;
            wantedSinceUs = nowUs;
        }
        if (nowUs - wantedSinceUs < waitUs(survivors)) {
            return;
        }
        // A promise can only be released by a new epoch, so none is asked for while the database is down.
        if (nowUs - databaseSeenAtUs > REPEAT_US) {
            if (nowUs >= repeatAtUs) {
                repeatAtUs = nowUs + REPEAT_US;
                output.readEpochs(membership.number());
            }
            return;
        }
        Prepare prepare = Prepare.newBuilder()
                .setId(entropy.nextLong())
                .addAllLeaving(leaving.stream().map(Member::getId).toList())
                .setBarrier(joining.isEmpty() ? 0 : schedule.roundAfter(openRound, JOIN_NOTICE_US))
                .build();
        proposal = new EpochProposal(prepare, survivors, leaving, joining, nowUs);
        proposal.onPromise(membership.self().getId(), ownPromise.apply(prepare, nowUs));
        sendOrStore(proposal, nowUs);
    }

    private long waitUs(List<Member> survivors) {
        List<Member> voters = membership.members().stream()
                .filter(member -> survivors.contains(member) || !failureDetector.isLeaving(member))
                .toList();
        int margin = 2 * survivors.size() - voters.size();
        long sideUs = margin < 0 ? MINORITY_US : margin == 0 && !survivors.contains(voters.get(0)) ? RANK_US : 0;
        return sideUs + Math.min(3, survivors.indexOf(membership.self())) * RANK_US;
    }

    private void sendOrStore(EpochProposal open, long nowUs) {
        repeatAtUs = nowUs + REPEAT_US;
        if (open.awaited().isEmpty()) {
            output.proposeEpoch(open.epoch(membership.number() + 1, log));
        }
        open.awaited().forEach(member -> messenger.send(member, Mrr.newBuilder().setPrepare(open.prepare)));
    }
}
