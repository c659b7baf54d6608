package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Progress;
import dev.ems.referee.engine.bucket.StateHashComparer;
import java.util.function.Consumer;

/** Addresses this member's messages to the others. Each carries its epoch and its progress. */
public final class MirrorMessenger {
    private final long worldId;
    private final EpochOutput output;
    private final Membership membership;
    private final StateHashComparer hashes;
    private final Consumer<Progress.Builder> news;
    private boolean hasBroadcast;

    /** {@code news} adds what the member knows beyond its hashes. */
    public MirrorMessenger(
            long worldId,
            EpochOutput output,
            Membership membership,
            StateHashComparer hashes,
            Consumer<Progress.Builder> news) {
        this.news = news;
        this.worldId = worldId;
        this.output = output;
        this.membership = membership;
        this.hashes = hashes;
    }

    public void send(Member to, Mrr.Builder message) {
        output.toMirror(to, stamp(message).setReceiver(to.getId()).build());
    }

    public void broadcast(Mrr.Builder message) {
        if (!membership.others().isEmpty()) {
            stamp(message);
        }
        for (Member to : membership.others()) {
            output.toMirror(to, message.setReceiver(to.getId()).build());
        }
        hashes.announced();
        hasBroadcast = true;
    }

    /** Sends an empty message, unless another has gone to every member since the last call. */
    public void keepAlive() {
        if (!hasBroadcast) {
            broadcast(Mrr.newBuilder());
        }
        hasBroadcast = false;
    }

    private Mrr.Builder stamp(Mrr.Builder message) {
        Progress.Builder progress = hashes.progress();
        news.accept(progress);
        return message.setWorld(worldId)
                .setSender(membership.self().getId())
                .setEpoch(membership.number())
                .setProgress(progress);
    }
}
