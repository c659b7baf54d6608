package dev.ems.referee.engine;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Handover;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.bucket.ControlActionQueue;
import dev.ems.referee.engine.bucket.StateHashComparer;
import dev.ems.referee.engine.connection.ClientConnections;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.epoch.MirrorMessenger;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Closes this mirror's batches and sends them, takes the other members', and passes the inputs in both to the relay. */
final class BatchReplicator {
    private final WorldState<?, ?> state;
    private final Membership membership;
    private final BatchLog log;
    private final ControlActionQueue actions;
    private final MirrorMessenger messenger;
    private final ClientConnections<?, ?> connections;
    private final BooleanSupplier isHalted;
    private final RefereeMetrics metrics;
    private long nextToClose;

    /** The newest round of which every member's batch is here. */
    private long wholeRound;

    BatchReplicator(
            WorldState<?, ?> state,
            Membership membership,
            BatchLog log,
            ControlActionQueue actions,
            MirrorMessenger messenger,
            ClientConnections<?, ?> connections,
            BooleanSupplier isHalted,
            RefereeMetrics metrics) {
        this.state = state;
        this.membership = membership;
        this.log = log;
        this.actions = actions;
        this.messenger = messenger;
        this.connections = connections;
        this.isHalted = isHalted;
        this.metrics = metrics;
        this.nextToClose = Math.max(state.round() + 1, membership.self().getFirstRound());
        this.wholeRound = state.round();
    }

    long nextToClose() {
        return nextToClose;
    }

    /** Sends this mirror's batches up to a round. */
    void closeThrough(long round) {
        for (; nextToClose <= round; nextToClose++) {
            Batch.Builder builder =
                    Batch.newBuilder().setMember(membership.self().getId()).setRound(nextToClose);
            actions.drainInto(builder);
            connections.fillBatch(builder);
            if (state.settings().getExchange() != Exchange.OPEN) {
                builder.setUnrunRounds((int) Math.max(0, nextToClose - 1 - state.round()));
            }
            Batch batch = builder.build();
            receive(batch);
            messenger.broadcast(Mrr.newBuilder().setBatch(batch));
        }
    }

    void receive(Batch batch) {
        if (batch.getRound() > state.round() + 2 * StateHashComparer.ROUNDS) {
            metrics.drop(DropReason.OVERFLOW);
        } else if (log.add(batch)) {
            relayEarly(batch);
        }
    }

    /** Every batch that a round needs, or null if this mirror may not run it yet. */
    @Nullable
    List<Batch> bucket(long round) {
        return membership.bucket(round);
    }

    private void relayEarly(Batch batch) {
        if (!isHalted.getAsBoolean()
                && !state.settings().getRelayAfterBucket()
                && membership.isTrusted(batch.getMember())) {
            connections.offerToRelay(batch);
        }
    }

    void relayBeforeRunning(List<Batch> bucket) {
        for (Batch batch : bucket) {
            if (connections.offerToRelay(batch)) {
                // The relay had fallen behind this member, so it passed over the batches that came since.
                log.after(batch.getMember(), batch.getRound()).forEach(this::relayEarly);
            }
        }
    }

    /** Relays go when the last batch of a round is in, so that one datagram carries all of a client's neighbours. */
    boolean hasNewRoundToRelay() {
        wholeRound = Math.max(wholeRound, state.round());
        long before = wholeRound;
        while (!state.settings().getRelayAfterBucket()
                && wholeRound + 1 < nextToClose
                && bucket(wholeRound + 1) != null) {
            wholeRound++;
        }
        return wholeRound > before;
    }

    /** Sends the other members this one's hashes without waiting for a batch. */
    void announceProgress() {
        messenger.broadcast(Mrr.newBuilder());
    }

    /** A stream that reconnects loses what was on its way, which shows as a later batch without an earlier one. */
    void askForLostBatches(boolean isStalled) {
        long next = state.round() + 1;
        for (Member member : membership.others()) {
            long unbroken = log.unbrokenAfter(member.getId(), Math.max(next, member.getFirstRound()) - 1);
            if ((unbroken < next && isStalled)
                    || !log.after(member.getId(), unbroken).isEmpty()) {
                messenger.send(member, Mrr.newBuilder().setResendFrom(unbroken + 1));
            }
        }
    }

    void resend(Member to, long fromRound) {
        log.after(membership.self().getId(), fromRound - 1)
                .forEach(batch -> messenger.send(to, Mrr.newBuilder().setBatch(batch)));
    }

    /** What a joining member needs beside a snapshot of the present round. */
    void addTo(Handover.Builder handover) {
        handover.setEpoch(membership.forHandover(state.round())).addAllBatches(log.allAfter(state.round()));
    }

    void forgetBefore(long round) {
        log.forgetBefore(round);
        membership.forgetBefore(round);
    }
}
