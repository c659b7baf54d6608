package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Enlist;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.storage.Epochs;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** A mirror on its way into a world: it enlists with the members or, if none is alive, founds the world alone. */
public final class WorldJoiner {
    private static final long POLL_US = 100_000;
    private static final long ASK_US = 300_000;

    /** A member that has had no snapshot by now has lost those who could give it one. */
    private static final long HANDOVER_TIMEOUT_US = 10_000_000;

    private final long worldId;
    private final EpochOutput output;
    private final RandomGenerator entropy;
    private final MemberLease lease;
    private final Map<Long, Long> heardAtUs = new TreeMap<>();
    private Member self;
    private Epoch epoch = Epoch.getDefaultInstance();

    private long pollAtUs;
    private long askAtUs;
    private long foundingNumber = -1;
    private long epochSeenAtUs;
    private int asked;
    private long newestHeardOf;

    /** Stays silent until the start time, so that a mirror which keeps being left out does not keep stalling the world. */
    public WorldJoiner(
            long worldId, EpochOutput output, RandomGenerator entropy, Member mirror, MemberLease lease, long startUs) {
        this.lease = lease;
        this.worldId = worldId;
        this.output = output;
        this.entropy = entropy;
        this.self =
                mirror.toBuilder().setId(entropy.nextLong()).setFirstRound(0).build();
        this.pollAtUs = startUs;
        this.askAtUs = startUs;
        lease.setMember(self.getId());
    }

    /** A grant may be all that founding has waited for. */
    public void onLease(long nowUs) {
        pollAtUs = askAtUs <= nowUs ? Math.min(pollAtUs, nowUs) : pollAtUs;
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
        if (nowUs >= pollAtUs) {
            // Members say when there is a new epoch.
            pollAtUs = nowUs + (heardAtUs.isEmpty() ? POLL_US : ASK_US + POLL_US / 2);
            output.readEpochs(epoch.getNumber());
        }
        return pollAtUs;
    }

    /** A member has answered. It is told at once that it is heard, and a newer epoch is read at once. */
    public void onMessage(long member, long itsEpoch, long nowUs) {
        if (heardAtUs.put(member, nowUs) == null) {
            askAtUs = Math.min(askAtUs, nowUs);
            pollAtUs = Math.min(pollAtUs, nowUs);
        }
        if (itsEpoch > newestHeardOf) {
            newestHeardOf = itsEpoch;
            pollAtUs = Math.min(pollAtUs, nowUs);
        }
    }

    /** With {@code mayFound} false it only enlists, as it must while a failure of its own is not yet on record. */
    public void onEpochs(EpochView view, boolean mayFound, long nowUs) {
        boolean wasListed = isListed();
        for (Epoch newer : view.getEpochsList()) {
            if (newer.getNumber() > epoch.getNumber()) {
                epoch = newer;
                epochSeenAtUs = nowUs;
                askAtUs = nowUs;
            }
        }
        boolean stranded = isListed() && founding().isEmpty() && nowUs - epochSeenAtUs > HANDOVER_TIMEOUT_US;
        if (stranded || (wasListed && !isListed())) {
            self = self.toBuilder().setId(entropy.nextLong()).build();
        }
        // A member that has no state yet must not keep others from founding the world.
        lease.setMember(isListed() && founding().isEmpty() ? 0 : self.getId());
        if (nowUs >= askAtUs) {
            ask(mayFound, nowUs);
        }
    }

    private boolean isListed() {
        return Membership.find(epoch, self.getId()).isPresent();
    }

    private void ask(boolean mayFound, long nowUs) {
        askAtUs = nowUs + ASK_US;
        heardAtUs.values().removeIf(heard -> nowUs - heard > FailureDetector.SILENCE_US);
        List<Member> others = epoch.getMembersList().stream()
                .filter(member -> member.getId() != self.getId())
                .toList();
        if (founding().isPresent()) {
            output.readCheckpoint();
        } else if (!isListed()) {
            others.forEach(member -> send(
                    member,
                    Mrr.newBuilder()
                            .setEnlist(Enlist.newBuilder().setMember(self).addAllHears(heardAtUs.keySet()))));
            if (mayFound && heardAtUs.isEmpty()) {
                found(others, nowUs);
            }
        } else if (!others.isEmpty()) {
            send(others.get(asked++ % others.size()), Mrr.newBuilder().setSnapshotRequest(true));
        }
    }

    /** The database refuses while the earlier members may be alive. The founder needs a lease first, or it would seem dead too. */
    private void found(List<Member> earlier, long nowUs) {
        if (!lease.isHeld(epoch.getNumber(), nowUs)) {
            askAtUs = nowUs;
            return;
        }
        foundingNumber = epoch.getNumber() + 1;
        output.proposeFounding(
                Epochs.closing(foundingNumber).toBuilder().addMembers(self).build(),
                earlier.stream().map(Member::getId).toList());
    }

    private void send(Member to, Mrr.Builder message) {
        output.toMirror(
                to,
                message.setWorld(worldId)
                        .setSender(self.getId())
                        .setReceiver(to.getId())
                        .setEpoch(epoch.getNumber())
                        .build());
    }
}
