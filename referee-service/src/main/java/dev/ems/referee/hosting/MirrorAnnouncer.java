package dev.ems.referee.hosting;

import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.grid.ServiceRole;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.LoopScheduler;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.games.GameLoader;
import dev.ems.referee.links.ServiceLinks;
import dev.ems.referee.links.UsageReports;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import java.util.List;

/** Publishes this mirror in the directory, and learns from it where the master and the auth service are. */
public final class MirrorAnnouncer implements AutoCloseable {
    private static final long MEASURE_EVERY_US = 1_000_000;

    private final Member self;
    private final GameLoader games;
    private final int capacity;
    private final String region;
    private final ServiceDirectory directoryService;
    private final HostedWorlds worlds;
    private final ServiceLinks links;
    private final UsageReports usageReports;
    private final PeriodicTask task;
    private final LoopScheduler scheduler;
    private long measuredAtUs = EngineLoop.nowUs();
    private long measuredBusyUs;
    private double work;
    private volatile double load;
    private volatile boolean leaving;
    private volatile boolean published;

    public MirrorAnnouncer(
            Member self,
            GameLoader games,
            int capacity,
            String region,
            ServiceDirectory directoryService,
            HostedWorlds worlds,
            ServiceLinks links,
            UsageReports usageReports,
            LoopScheduler scheduler) {
        this.scheduler = scheduler;
        this.self = self;
        this.games = games;
        this.capacity = capacity;
        this.region = region;
        this.directoryService = directoryService;
        this.worlds = worlds;
        this.links = links;
        this.usageReports = usageReports;
        this.task = new PeriodicTask("ems-directory", ServiceDirectory.PUBLISH_EVERY, this::exchange);
    }

    public void start() {
        task.start();
    }

    @Override
    public void close() {
        task.close();
    }

    /** Publishes now, without waiting for it. */
    void announce() {
        task.hurry();
    }

    /** Has the master place this mirror's worlds elsewhere. */
    void announceLeaving() {
        leaving = true;
        announce();
    }

    /** Whether it has ever been in the directory. */
    boolean hasPublished() {
        return published;
    }

    /** Whether one of these worlds is served nowhere else, though a master and another mirror could take it over. */
    boolean awaitsSuccessor(List<HostedWorld> served) {
        List<MirrorEntry> others = directoryService.mirrors().stream()
                .filter(mirror -> !mirror.leaving() && !mirror.name().equals(self.getMirror()))
                .toList();
        return served.stream()
                .anyMatch(world -> directoryService.masterOf(world.id()).isPresent()
                        && others.stream().noneMatch(mirror -> mirror.serves(world.id()))
                        && others.stream()
                                .anyMatch(mirror -> mirror.games()
                                        .contains(
                                                world.definition().getSettings().getGame())));
    }

    /** As {@link MirrorEntry#load}. */
    public double load() {
        return load;
    }

    private double measureWork() {
        long elapsedUs = EngineLoop.nowUs() - measuredAtUs;
        if (elapsedUs >= MEASURE_EVERY_US) {
            long busyUs = scheduler.busyUsPerCore();
            work = (work + Math.min(1, (double) (busyUs - measuredBusyUs) / elapsedUs)) / 2;
            measuredAtUs += elapsedUs;
            measuredBusyUs = busyUs;
        }
        return work;
    }

    private void exchange() {
        links.tidy();
        List<HostedWorld> hosted = worlds.all();
        MirrorEntry entry = new MirrorEntry(
                self.getMirror(),
                self.getPlayerAddress(),
                self.getPrivateAddress(),
                games.names(),
                capacity,
                region,
                hosted.stream().map(MirrorAnnouncer::entry).toList(),
                leaving,
                measureWork(),
                games.openOnly());
        load = entry.load();
        directoryService.publish(entry);
        published = true;
        usageReports.useReplicas(directoryService.addresses(ServiceRole.AUTH));
        links.useMasters(directoryService.addresses(ServiceRole.MASTER));
    }

    private static MirrorEntry.Hosted entry(HostedWorld world) {
        WorldStatus status = world.status();
        return new MirrorEntry.Hosted(
                world.id(), status.phase().name(), status.localPlayers(), status.players(), status.unsaved());
    }
}
