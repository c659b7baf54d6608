package dev.ems.referee.hosting;

import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.Role;
import dev.ems.platform.work.Chore;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.games.Games;
import dev.ems.referee.links.ServiceLinks;
import dev.ems.referee.links.UsageReports;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import java.util.List;

/** Publishes this mirror in the directory, and learns from it where the master and the auth service are. */
public final class Presence implements AutoCloseable {
    private final Member self;
    private final Games games;
    private final int capacity;
    private final String region;
    private final Grid grid;
    private final HostedWorlds worlds;
    private final ServiceLinks links;
    private final UsageReports usageReports;
    private final Chore chore;

    public Presence(
            Member self,
            Games games,
            int capacity,
            String region,
            Grid grid,
            HostedWorlds worlds,
            ServiceLinks links,
            UsageReports usageReports) {
        this.self = self;
        this.games = games;
        this.capacity = capacity;
        this.region = region;
        this.grid = grid;
        this.worlds = worlds;
        this.links = links;
        this.usageReports = usageReports;
        this.chore = new Chore("ems-directory", Grid.PUBLISH_EVERY, this::exchange);
    }

    public void start() {
        chore.start();
    }

    @Override
    public void close() {
        chore.close();
    }

    /** Publishes now, without waiting for it. */
    void announce() {
        chore.hurry();
    }

    private void exchange() {
        links.tidy();
        usageReports.useReplicas(grid.addresses(Role.AUTH));
        List<HostedWorld> hosted = worlds.all();
        grid.publish(new MirrorEntry(
                self.getMirror(),
                self.getPlayerAddress(),
                self.getPrivateAddress(),
                games.names(),
                capacity,
                region,
                hosted.stream().map(Presence::entry).toList()));
        for (HostedWorld world : hosted) {
            grid.masterOf(world.id()).ifPresent(address -> links.useMaster(world.id(), address));
        }
    }

    private static MirrorEntry.Hosted entry(HostedWorld world) {
        WorldStatus status = world.status();
        return new MirrorEntry.Hosted(
                world.id(), status.phase().name(), status.localPlayers(), status.players(), status.unsaved());
    }
}
