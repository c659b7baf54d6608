package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.protocol.internal.round.Schedule;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.bucket.BatchLog;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Decides when this mirror proposes the next epoch, and sees the proposal through. Any member may propose, and the
 * database keeps that safe. The waits only make it likely that the right side wins, and that it wins at the first try.
 */
public final class Proposer {
    /** Each survivor waits this much longer than the next older one. */
    private static final long RANK_US = 400_000;

    /** The smaller side of a partition waits until the larger has had time to finish. */
    private static final long MINORITY_US = 2_000_000;

    /** A promise whose proposer has died would bind for ever, so its giver then proposes an epoch itself. */
    private static final long ORPHANED_US = 1_500_000;

    /** Time for a joining member to learn of its epoch and to fetch a snapshot, from across the world. */
    private static final long JOIN_NOTICE_US = 1_500_000;

    private static final long REPEAT_US = 200_000;

    private final Context<?, ?> context;
    private final Roster roster;
    private final Lookout lookout;
    private final Post post;
    private final BatchLog log;
    private final BiFunction<Prepare, Long, Promise> ownPromise;

    private List<Member> wantedSurvivors = List.of();
    private long wantedSinceUs;
    private long databaseSeenUs = Long.MIN_VALUE / 2;
    private long repeatUs = Long.MIN_VALUE;
    private @Nullable Proposal proposal;

    public Proposer(
            Context<?, ?> context,
            Roster roster,
            Lookout lookout,
            Post post,
            BatchLog log,
            BiFunction<Prepare, Long, Promise> ownPromise) {
        this.context = context;
        this.roster = roster;
        this.lookout = lookout;
        this.post = post;
        this.log = log;
        this.ownPromise = ownPromise;
    }

    /** The database has answered, and holds no epoch that this mirror lacks. */
    public void databaseSeen(long nowUs) {
        databaseSeenUs = nowUs;
    }

    public void epochChanged() {
        proposal = null;
        wantedSurvivors = List.of();
        repeatUs = Long.MIN_VALUE;
    }

    public void hear(long member, Promise promise, long nowUs) {
        if (proposal != null && !proposal.awaited().isEmpty()) {
            proposal.hear(member, promise);
            if (proposal.awaited().isEmpty()) {
                press(proposal, nowUs);
            }
        }
    }

    public void tick(Schedule schedule, long openRound, long nowUs) {
        if (proposal == null) {
            consider(schedule, openRound, nowUs);
        } else if (!proposal.awaited().isEmpty() && nowUs - proposal.startedUs > Lookout.SILENCE_US) {
            proposal.awaited().forEach(member -> lookout.unresponsive(member.getId()));
            proposal = null;
        } else if (nowUs >= repeatUs) {
            press(proposal, nowUs);
        }
    }

    private void consider(Schedule schedule, long openRound, long nowUs) {
        List<Member> leaving = roster.others().stream()
                .filter(member -> lookout.hasQuit(member) || lookout.isSuspect(member))
                .toList();
        List<Member> survivors = roster.members().stream()
                .filter(member -> !leaving.contains(member))
                .toList();
        List<Member> joining = lookout.candidates(survivors);
        if (leaving.isEmpty()
                && joining.isEmpty()
                && nowUs - roster.promisedUs().orElse(nowUs) < ORPHANED_US) {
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
        if (nowUs - databaseSeenUs > REPEAT_US) {
            if (nowUs >= repeatUs) {
                repeatUs = nowUs + REPEAT_US;
                context.output().readEpochs(roster.number());
            }
            return;
        }
        Prepare prepare = Prepare.newBuilder()
                .setId(context.entropy().nextLong())
                .addAllLeaving(leaving.stream().map(Member::getId).toList())
                .setBarrier(joining.isEmpty() ? 0 : schedule.roundAfter(openRound, JOIN_NOTICE_US))
                .build();
        proposal = new Proposal(prepare, survivors, leaving, joining, nowUs);
        proposal.hear(roster.self().getId(), ownPromise.apply(prepare, nowUs));
        press(proposal, nowUs);
    }

    private long waitUs(List<Member> survivors) {
        List<Member> voters = roster.members().stream()
                .filter(member -> survivors.contains(member) || !lookout.hasQuit(member))
                .toList();
        int margin = 2 * survivors.size() - voters.size();
        long sideUs = margin < 0 ? MINORITY_US : margin == 0 && !survivors.contains(voters.get(0)) ? RANK_US : 0;
        return sideUs + Math.min(3, survivors.indexOf(roster.self())) * RANK_US;
    }

    private void press(Proposal open, long nowUs) {
        repeatUs = nowUs + REPEAT_US;
        if (open.awaited().isEmpty()) {
            context.output().proposeEpoch(open.epoch(roster.number() + 1, log));
        }
        open.awaited().forEach(member -> post.send(member, Mrr.newBuilder().setPrepare(open.prepare)));
    }
}
