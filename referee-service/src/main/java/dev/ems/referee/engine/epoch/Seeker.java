package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Enlist;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.storage.Epochs;
import dev.ems.referee.engine.Context;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** A mirror on its way into a world: it enlists with the members or, if none is alive, founds the world alone. */
public final class Seeker {
    private static final long POLL_US = 100_000;
    private static final long ASK_US = 300_000;

    /** A member that has had no snapshot by now has lost those who could give it one. */
    private static final long HANDOVER_TIMEOUT_US = 10_000_000;

    private final Context<?, ?> context;
    private final MemberLease lease;
    private final Map<Long, Long> heardUs = new TreeMap<>();
    private Member self;
    private Epoch epoch = Epoch.getDefaultInstance();

    private long pollUs;
    private long askUs;
    private long foundingNumber = -1;
    private long epochSeenUs;
    private int asked;

    /** Stays silent until the start time, so that a mirror which keeps being left out does not keep stalling the world. */
    public Seeker(Context<?, ?> context, Member mirror, MemberLease lease, long startUs) {
        this.lease = lease;
        this.context = context;
        this.self = mirror.toBuilder()
                .setId(context.entropy().nextLong())
                .setFirstRound(0)
                .build();
        this.pollUs = startUs;
        this.askUs = startUs;
        lease.setMember(self.getId());
    }

    /** A grant may be all that founding has waited for. */
    public void onLease(long nowUs) {
        pollUs = askUs <= nowUs ? Math.min(pollUs, nowUs) : pollUs;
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
            context.output().readEpochs(epoch.getNumber());
        }
        return pollUs;
    }

    /** A member has answered. */
    public void heard(long member, long nowUs) {
        heardUs.put(member, nowUs);
    }

    /** With {@code mayFound} false it only enlists, as it must while a failure of its own is not yet on record. */
    public void onEpochs(EpochView view, boolean mayFound, long nowUs) {
        boolean wasListed = isListed();
        for (Epoch newer : view.getEpochsList()) {
            if (newer.getNumber() > epoch.getNumber()) {
                epoch = newer;
                epochSeenUs = nowUs;
                askUs = nowUs;
            }
        }
        boolean stranded = isListed() && founding().isEmpty() && nowUs - epochSeenUs > HANDOVER_TIMEOUT_US;
        if (stranded || (wasListed && !isListed())) {
            self = self.toBuilder().setId(context.entropy().nextLong()).build();
        }
        // A member that has no state yet must not keep others from founding the world.
        lease.setMember(isListed() && founding().isEmpty() ? 0 : self.getId());
        if (nowUs >= askUs) {
            ask(mayFound, nowUs);
        }
    }

    private boolean isListed() {
        return Roster.find(epoch, self.getId()).isPresent();
    }

    private void ask(boolean mayFound, long nowUs) {
        askUs = nowUs + ASK_US;
        heardUs.values().removeIf(heard -> nowUs - heard > Lookout.SILENCE_US);
        List<Member> others = epoch.getMembersList().stream()
                .filter(member -> member.getId() != self.getId())
                .toList();
        if (founding().isPresent()) {
            context.output().readCheckpoint();
        } else if (!isListed()) {
            others.forEach(member -> send(
                    member,
                    Mrr.newBuilder()
                            .setEnlist(Enlist.newBuilder().setMember(self).addAllHears(heardUs.keySet()))));
            if (mayFound && heardUs.isEmpty()) {
                found(others, nowUs);
            }
        } else if (!others.isEmpty()) {
            send(others.get(asked++ % others.size()), Mrr.newBuilder().setSnapshotRequest(true));
        }
    }

    /** The database refuses while the earlier members may be alive. The founder needs a lease first, or it would seem dead too. */
    private void found(List<Member> earlier, long nowUs) {
        if (!lease.isHeld(epoch.getNumber(), nowUs)) {
            askUs = nowUs;
            return;
        }
        foundingNumber = epoch.getNumber() + 1;
        context.output()
                .proposeFounding(
                        Epochs.closing(foundingNumber).toBuilder()
                                .addMembers(self)
                                .build(),
                        earlier.stream().map(Member::getId).toList());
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
