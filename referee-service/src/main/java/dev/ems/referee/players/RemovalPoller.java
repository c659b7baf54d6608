package dev.ems.referee.players;

import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.referee.running.HostedWorlds;
import java.time.Duration;
import java.util.List;

/**
 * Asks the database which of this mirror's players must go. The other services say so sooner, but they find a mirror
 * through Hazelcast, which may have lost it. One look covers all of its worlds.
 */
public final class RemovalPoller implements AutoCloseable {
    private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

    private final AccountStanding standing;
    private final PlayerStreams connections;
    private final HostedWorlds worlds;
    private final PeriodicTask task;

    public RemovalPoller(AccountStanding standing, PlayerStreams connections, HostedWorlds worlds) {
        this.standing = standing;
        this.connections = connections;
        this.worlds = worlds;
        this.task = new PeriodicTask("ems-removals", POLL_INTERVAL, this::poll);
    }

    public void start() {
        task.start();
    }

    @Override
    public void close() {
        task.close();
    }

    private void poll() {
        List<TicketBody> sessions = connections.tickets();
        if (!sessions.isEmpty()) {
            standing.sessionObjections(sessions)
                    .forEach((ticket, reason) -> worlds.deliver(Directive.newBuilder()
                            .setWorld(ticket.getWorld())
                            .setRemoval(Removal.newBuilder()
                                    .setAccount(ticket.getAccount())
                                    .setSeat(ticket.getSeat())
                                    .setReason(reason))
                            .build()));
        }
    }
}
