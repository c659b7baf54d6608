package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Enlist;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.referee.engine.Context;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** A mirror on its way into a world: it enlists with the members or, if none is alive, founds the world alone. */
public final class Seeker {
    private static final long POLL_US = 100_000;
    private static final long ASK_US = 300_000;

    /** Members raise the pulse each second. Founding from a checkpoint undoes rounds, so it waits to be sure. */
    private static final long LIFELESS_US = 5_000_000;

    /** While the database is down nobody can raise the pulse, so a gap between answers starts the wait anew. */
    private static final long ANSWER_GAP_US = 1_500_000;

    private final Context<?, ?> context;
    private final Map<Long, Long> heardUs = new TreeMap<>();
    private Member self;
    private Epoch epoch = Epoch.getDefaultInstance();
    private long pulse;
    private long lifeSeenUs;
    private long answeredUs;
    private long pollUs;
    private long askUs;
    private long foundingNumber = -1;
    private int asked;

    /** Stays silent until the start time, so that a mirror which keeps being left out does not keep stalling the world. */
    public Seeker(Context<?, ?> context, Member mirror, long startUs) {
        this.context = context;
        this.self = mirror.toBuilder()
                .setId(context.entropy().nextLong())
                .setFirstRound(0)
                .build();
        this.pollUs = startUs;
        this.askUs = startUs;
        this.lifeSeenUs = startUs;
        this.answeredUs = startUs;
    }

    public long id() {
        return self.getId();
    }

    /** The epoch in which this mirror is to found the world, once it has won one. */
    public Optional<Epoch> founding() {
        return epoch.getNumber() == foundingNumber && epoch.getMembersList().equals(List.of(self))
                ? Optional.of(epoch)
                : Optional.empty();
    }

    public long tick(long nowUs) {
        if (nowUs >= pollUs) {
            pollUs = nowUs + POLL_US;
            context.output().readEpochs(epoch.getNumber(), founding().isPresent());
        }
        return pollUs;
    }

    /** A member has answered. */
    public void heard(long member, long nowUs) {
        heardUs.put(member, nowUs);
        lifeSeenUs = nowUs;
    }

    public void onEpochs(EpochView view, long nowUs) {
        boolean wasListed = Roster.find(epoch, self.getId()).isPresent();
        for (Epoch newer : view.getEpochsList()) {
            if (newer.getNumber() > epoch.getNumber()) {
                epoch = newer;
                lifeSeenUs = nowUs;
                askUs = nowUs;
            }
        }
        if (view.getPulse() != pulse || nowUs - answeredUs > ANSWER_GAP_US) {
            lifeSeenUs = nowUs;
        }
        pulse = view.getPulse();
        answeredUs = nowUs;
        if (wasListed && Roster.find(epoch, self.getId()).isEmpty()) {
            self = self.toBuilder().setId(context.entropy().nextLong()).build();
        }
        if (nowUs >= askUs) {
            askUs = nowUs + ASK_US;
            ask(nowUs);
        }
    }

    private void ask(long nowUs) {
        heardUs.values().removeIf(heard -> nowUs - heard > Lookout.SILENCE_US);
        List<Member> others = epoch.getMembersList().stream()
                .filter(member -> member.getId() != self.getId())
                .toList();
        if (founding().isPresent()) {
            context.output().readCheckpoint();
        } else if (epoch.getMembersCount() == 0 || nowUs - lifeSeenUs > LIFELESS_US) {
            foundingNumber = epoch.getNumber() + 1;
            context.output()
                    .proposeEpoch(Proposer.closing(foundingNumber).toBuilder()
                            .addMembers(self)
                            .build());
        } else if (others.size() == epoch.getMembersCount()) {
            others.forEach(member -> send(
                    member,
                    Mrr.newBuilder()
                            .setEnlist(Enlist.newBuilder().setMember(self).addAllHears(heardUs.keySet()))));
        } else if (!others.isEmpty()) {
            send(others.get(asked++ % others.size()), Mrr.newBuilder().setSnapshotRequest(true));
        }
    }

    private void send(Member to, Mrr.Builder message) {
        context.output()
                .toMirror(
                        to,
                        message.setWorld(context.world().getId())
                                .setSender(self.getId())
                                .setReceiver(to.getId())
                                .setEpoch(epoch.getNumber())
                                .build());
    }
}
