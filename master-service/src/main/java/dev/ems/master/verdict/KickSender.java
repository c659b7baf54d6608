package dev.ems.master.verdict;

import dev.ems.master.engine.Kick;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Directive;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.function.Consumer;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Takes a verdict's kick to wherever the account is playing now, which a world's own engine cannot know. */
public final class KickSender {
    /** How often to call {@link #send}. */
    public static final Duration EVERY = Duration.ofMillis(250);

    private static final int MAX_PENDING = 4096;

    /** The seat that a world has last been given for an account. */
    record Seat(long world, long seat) {}

    private static final class Pending {
        final Kick kick;
        List<Seat> seats = List.of();
        /** Its time starts with the first look-up that works, so that an outage of the database only puts it off. */
        OptionalLong startedAtUs = OptionalLong.empty();

        Pending(Kick kick) {
            this.kick = kick;
        }
    }

    private final BlockingQueue<Pending> pending = new ArrayBlockingQueue<>(MAX_PENDING);
    private final JdbcClient jdbc;

    private final Counters<DropReason> drops;

    public KickSender(JdbcClient jdbc, Counters<DropReason> drops) {
        this.jdbc = jdbc;

        this.drops = drops;
    }

    /** Never blocks. Any thread may call it. */
    public void add(Kick kick) {
        if (!pending.offer(new Pending(kick))) {
            drops.count(DropReason.OVERFLOW);
        }
    }

    /** Blocks on the database. One thread calls it. */
    public void send(Consumer<Directive> mirrors, long nowUs) {
        for (Iterator<Pending> all = pending.iterator(); all.hasNext(); ) {
            Pending next = all.next();
            long startedAtUs = next.startedAtUs.orElse(nowUs);
            if (nowUs - startedAtUs < Kick.HOLD_US) {
                next.seats = jdbc.sql("SELECT world, seat FROM seats WHERE account = ? AND world IS NOT NULL")
                        .param(next.kick.account())
                        .query(Seat.class)
                        .list();
                next.startedAtUs = OptionalLong.of(startedAtUs);
            }
            next.seats.forEach(seat -> mirrors.accept(next.kick.directive(seat.world, seat.seat)));
            if (nowUs - startedAtUs >= Kick.REPEAT_US) {
                all.remove();
            }
        }
    }
}
