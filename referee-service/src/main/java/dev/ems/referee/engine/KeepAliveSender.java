package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.ClockProbe;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.round.Deadlines;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.referee.engine.bucket.WorldClock;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.epoch.MirrorMessenger;

/** What a member sends the others now and then, beside its batches: signs of life, clock probes and requests to resend. */
final class KeepAliveSender {
    private static final long EVERY_US = 200_000;
    /** It falls due this long before the rounds of its instant close, so that it shares their frame. */
    private static final long EARLY_US = EVERY_US / 8;

    private final Membership membership;
    private final MirrorMessenger messenger;
    private final WorldClock clock;
    private final BatchReplicator batches;
    private final IdlePause pause;
    private long dueAtUs = Long.MIN_VALUE;

    KeepAliveSender(
            Membership membership,
            MirrorMessenger messenger,
            WorldClock clock,
            BatchReplicator batches,
            IdlePause pause) {
        this.membership = membership;
        this.messenger = messenger;
        this.clock = clock;
        this.batches = batches;
        this.pause = pause;
    }

    void hurry() {
        dueAtUs = Long.MIN_VALUE;
    }

    void tick(boolean retiring, long stalledForUs, long nowUs) {
        if (nowUs < dueAtUs) {
            return;
        }
        dueAtUs = Deadlines.next(nowUs + EARLY_US, EVERY_US) - EARLY_US;
        Member oldest = membership.members().get(0);
        clock.probe(oldest.getId(), nowUs)
                .filter(unused -> !membership.isOldest() && !pause.isStopped())
                .ifPresent(probe -> messenger.send(oldest, Mrr.newBuilder().setClock(probe)));
        if (retiring) {
            messenger.broadcast(Mrr.newBuilder().setRetire(true));
        }
        messenger.keepAlive();
        batches.askForLostBatches(stalledForUs > 2 * EVERY_US);
    }

    void onClockProbe(Member sender, ClockProbe probe, RoundSchedule schedule, long nowUs) {
        if (!pause.isStopped()) {
            clock.onProbe(sender.getId(), probe, schedule, nowUs)
                    .ifPresent(reply -> messenger.send(sender, Mrr.newBuilder().setClock(reply)));
        }
    }
}
