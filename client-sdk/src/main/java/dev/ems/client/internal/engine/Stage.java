package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Refresh;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.Schedule;
import org.jspecify.annotations.Nullable;

/** What the parts of one session share: who the player is, what time it is, and the way to the referee. */
final class Stage<A extends Record, I extends Record> {
    final Setup<A, I> setup;
    final TicketBody ticket;
    final int self;
    final WorldSettings settings;
    final Pacer pacer;

    Schedule schedule;
    /** Null in an open world. */
    @Nullable
    Terms terms;

    /** Whether its turns wait for the referee's word, since not all of its group are direct peers. */
    boolean guided;

    /** Null while the session is between mirrors. */
    @Nullable
    RefereeLink referee;

    Stage(Setup<A, I> setup, TicketBody ticket, Welcome welcome, long nowUs) {
        this.setup = setup;
        this.ticket = ticket;
        this.self = welcome.getPlayer();
        this.settings = welcome.getSettings();
        this.terms = Terms.of(settings, 0).orElse(null);
        this.pacer = new Pacer(welcome.getWorldTimeUs(), nowUs);
        this.schedule = new Schedule(welcome.getScheduleList(), settings.getSize());
    }

    Timeline<A, I> timeline(long mark, ByteString avatar) {
        A start = setup.rules().avatars().decode(avatar.toByteArray());
        return terms == null
                ? new RoundList<>(setup.rules(), mark, start)
                : new StateList<>(setup.rules(), mark, start);
    }

    /** Dropped while there is no referee: a new one starts from a clean slate. */
    void request(Request.Builder request) {
        if (referee != null) {
            referee.request(request);
        }
    }

    void askForAvatar(int player, long round) {
        request(Request.newBuilder()
                .setRefresh(Refresh.newBuilder().setPlayer(player).setRound(round)));
    }

    long openRound(long nowUs) {
        return schedule.roundAt(pacer.clock().worldUs(nowUs));
    }

    /** The round that this client is playing: the next that it will send, which is ahead of the world's by its lead. */
    long localRound(long nowUs) {
        return pacer.isInStep() ? pacer.dueRound(nowUs, schedule) + 1 : openRound(nowUs) + 1;
    }

    /** Of the rounds about now, the longest, so that no timeout is too short around a change. */
    long roundUs(long nowUs) {
        long round = openRound(nowUs);
        return Math.max(schedule.lengthUs(round - 8), schedule.lengthUs(round + Limits.EARLY_ROUNDS));
    }

    /** How long ago a round closed. */
    long ageUs(long round, long nowUs) {
        return pacer.clock().worldUs(nowUs) - schedule.closeUs(round);
    }
}
