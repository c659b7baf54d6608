package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.bucket.HashLedger;

/** Addresses this member's messages to the others. Each carries its epoch and its progress. */
public final class Post {
    private final Context<?, ?> context;
    private final Roster roster;
    private final HashLedger ledger;

    public Post(Context<?, ?> context, Roster roster, HashLedger ledger) {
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
        return message.setWorld(context.world().getId())
                .setSender(roster.self().getId())
                .setEpoch(roster.number())
                .setProgress(ledger.progress());
    }
}
