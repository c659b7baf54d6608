package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.referee.engine.epoch.EpochOutput;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.epoch.MirrorMessenger;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Reads each new epoch of a member's world, and has the member's parts follow it. */
final class EpochAdopter {
    private static final long READ_EVERY_US = 50_000;

    private final EpochOutput output;
    private final RefereeMetrics metrics;
    private final Membership membership;
    private final MirrorMessenger messenger;
    private final Consumer<String> log;
    private final LongConsumer onAdopted;
    private long readAtUs = Long.MIN_VALUE;

    /** {@code onAdopted} gets the time. */
    EpochAdopter(
            EpochOutput output,
            RefereeMetrics metrics,
            Membership membership,
            MirrorMessenger messenger,
            Consumer<String> log,
            LongConsumer onAdopted) {
        this.output = output;
        this.metrics = metrics;
        this.membership = membership;
        this.messenger = messenger;
        this.log = log;
        this.onAdopted = onAdopted;
    }

    void hearOf(long number, long nowUs) {
        if (number > membership.number() && nowUs >= readAtUs) {
            readAtUs = nowUs + READ_EVERY_US;
            output.readEpochs(membership.number());
        }
    }

    /** Adopts the epochs in turn, and returns the first that goes on without this member, if any. */
    Optional<Epoch> follow(EpochView view, long nowUs) {
        for (Epoch next : view.getEpochsList()) {
            if (next.getNumber() != membership.number() + 1) {
                continue;
            }
            if (Membership.find(next, membership.self().getId()).isEmpty()) {
                return Optional.of(next);
            }
            adopt(next, nowUs);
        }
        return Optional.empty();
    }

    private void adopt(Epoch next, long nowUs) {
        membership.adopt(next);
        onAdopted.accept(nowUs);
        metrics.count(RefereeMetrics.Activity.EPOCHS);
        log.accept("epoch " + next.getNumber() + " has the mirrors "
                + next.getMembersList().stream().map(Member::getMirror).toList());
        // Each message carries the epoch, so this has everyone read it now, those who are in it or not.
        messenger.broadcast(Mrr.newBuilder());
        next.getDeparturesList().forEach(gone -> messenger.send(gone.getMember(), Mrr.newBuilder()));
    }
}
