package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Progress;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.bucket.HashLedger;
import java.util.function.Consumer;

/** Addresses this member's messages to the others. Each carries its epoch and its progress. */
public final class Post {
    private final Context<?, ?> context;
    private final Roster roster;
    private final HashLedger ledger;
    private final Consumer<Progress.Builder> news;

    /** {@code news} adds what the member knows beyond its hashes. */
    public Post(Context<?, ?> context, Roster roster, HashLedger ledger, Consumer<Progress.Builder> news) {
        this.news = news;
        this.context = context;
        this.roster = roster;
        this.ledger = ledger;
    }

    public void send(Member to, Mrr.Builder message) {
        context.output().toMirror(to, stamp(message).setReceiver(to.getId()).build());
    }

    public void broadcast(Mrr.Builder message) {
        stamp(message);
        for (Member to : roster.others()) {
            context.output().toMirror(to, message.setReceiver(to.getId()).build());
        }
        ledger.announced();
    }

    private Mrr.Builder stamp(Mrr.Builder message) {
        Progress.Builder progress = ledger.progress();
        news.accept(progress);
        return message.setWorld(context.world().getId())
                .setSender(roster.self().getId())
                .setEpoch(roster.number())
                .setProgress(progress);
    }
}
