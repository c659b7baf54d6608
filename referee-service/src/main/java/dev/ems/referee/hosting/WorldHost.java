package dev.ems.referee.hosting;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.LoopScheduler;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.games.GameLoader;
import dev.ems.referee.links.LeaseRenewals;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.dao.DataAccessException;

/** Runs the worlds that the database places on this mirror. While the database is down, they run on. */
public final class WorldHost implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(WorldHost.class);
    private static final long DRAIN_S = 5;
    /** A new placement is announced, so this only finds what else has changed, and makes up for a lost word. */
    private static final long READ_ALL_EVERY_US = 1_000_000;

    private static final int MAX_ANNOUNCED = 10_000;
    /** A database that is back may be a standby with old placements. The worlds' next checkpoints put those right. */
    private static final long REPAIR_WAIT_US = 4_000_000;

    /** With the drain and the last writes, this fits the 30 s that Kubernetes allows. */
    private static final Duration LONGEST_HANDOVER = Duration.ofSeconds(15);

    private final Map<HostedWorld, CompletableFuture<Boolean>> leaving = new HashMap<>();

    /** By world, for the engine that takes the place of one whose thread is stuck. */
    private final Map<Long, WorldFailure> abandonedFailures = new HashMap<>();

    private final RateLimitedLogger failureLog = new RateLimitedLogger(WorldHost.class);
    private final Member self;
    private final WorldStore placements;
    private final GameLoader games;
    private final HostedWorlds worlds;
    private final EngineOutputs outputs;
    private final MirrorAnnouncer announcer;
    private final RefereeMetrics metrics;
    private final MirrorMeters meters;
    private final LeaseRenewals lease;
    private final PeriodicTask polling;
    private final LoopScheduler scheduler;
    /** Those that a service has said are placed here, and that have yet to be read. */
    private final Set<Long> announced = ConcurrentHashMap.newKeySet();
    /** Apart from the polling, which waits for the database. */
    private final PeriodicTask watching;

    private long followFromUs = Long.MIN_VALUE;
    private long readAllAtUs;
    private volatile boolean running;
    private volatile boolean hostsAllPlaced;

    WorldHost(
            Member self,
            WorldStore placements,
            GameLoader games,
            HostedWorlds worlds,
            EngineOutputs outputs,
            MirrorAnnouncer announcer,
            RefereeMetrics metrics,
            MirrorMeters meters,
            LeaseRenewals lease,
            LoopScheduler scheduler) {
        this.scheduler = scheduler;
        this.lease = lease;
        this.self = self;
        this.placements = placements;
        this.games = games;
        this.worlds = worlds;
        this.outputs = outputs;
        this.announcer = announcer;
        this.metrics = metrics;
        this.meters = meters;
        this.polling = new PeriodicTask("ems-hosting", Duration.ofMillis(250), this::poll);
        this.watching = new PeriodicTask("ems-watchdog", Duration.ofMillis(250), this::watch);
    }

    @Override
    public void start() {
        running = true;
        worlds.onPlaced(ids -> {
            if (announced.size() < MAX_ANNOUNCED) {
                announced.addAll(ids);
            }
            polling.hurry();
        });
        polling.start();
        watching.start();
    }

    /** Hands over the worlds that only this mirror serves, and drains all. Spring closes the stores and links afterwards, and they flush what is queued. */
    @Override
    public void stop() {
        running = false;
        awaitSuccessors();
        polling.close();
        watching.close();
        synchronized (this) {
            worlds.all().forEach(this::leave);
            leaving.values().forEach(CompletableFuture::join);
            removeDrained();
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** Whether it has read where the worlds are placed, and the master has no further one to give it. It then stays true. */
    boolean hostsAllPlaced() {
        return hostsAllPlaced;
    }

    private void awaitSuccessors() {
        announcer.announceLeaving();
        long deadlineNs = System.nanoTime() + LONGEST_HANDOVER.toNanos();
        try {
            while (announcer.awaitsSuccessor(worlds.all().stream()
                    .filter(world -> world.status().phase() == WorldStatus.Phase.SERVING)
                    .toList())) {
                if (System.nanoTime() - deadlineNs > 0) {
                    LOG.warn("{} stops, though no other mirror has taken over all of its worlds", self.getMirror());
                    return;
                }
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
            }
        } catch (RuntimeException e) {
            failureLog.report("the worlds cannot be handed over", e);
        }
    }

    private synchronized void discard(HostedWorld world) {
        leaving.remove(world);
        remove(world);
    }

    private void watch() {
        for (HostedWorld world : worlds.all()) {
            if (world.isSuperseded()) {
                discard(world);
                continue;
            }
            world.watch().ifPresent(failure -> abandon(world, failure));
        }
    }

    private synchronized void abandon(HostedWorld world, WorldFailure failure) {
        LOG.error(
                "{} has abandoned the thread of the world {}: {}",
                self.getMirror(),
                world.name(),
                failure.getStackTrace());
        abandonedFailures.put(world.id(), failure);
        discard(world);
    }

    private void poll() {
        removeDrained();
        try {
            List<Long> news = List.copyOf(announced);
            news.forEach(announced::remove);
            if (hostsAllPlaced && EngineLoop.nowUs() < readAllAtUs) {
                if (!news.isEmpty() && EngineLoop.nowUs() >= followFromUs) {
                    hostNew(placements.placedOn(self.getMirror(), news));
                }
                return;
            }
            readAllAtUs = EngineLoop.nowUs() + READ_ALL_EVERY_US;
            // Asked first, so that a world which is placed in between is in the list.
            boolean complete = hostsAllPlaced
                    || (announcer.hasPublished() && !placements.isNeeded(self.getMirror(), games.names()));
            List<WorldDefinition> placed = placements.placedOn(self.getMirror());
            if (EngineLoop.nowUs() >= followFromUs) {
                follow(placed);
                hostsAllPlaced = complete;
            }
        } catch (DataAccessException e) {
            followFromUs = EngineLoop.nowUs() + REPAIR_WAIT_US;
            throw e;
        }
    }

    private synchronized void follow(List<WorldDefinition> placed) {
        Map<Long, Integer> openings =
                placed.stream().collect(Collectors.toMap(WorldDefinition::getId, WorldDefinition::getOpening));
        for (HostedWorld world : worlds.all()) {
            if (!Objects.equals(openings.get(world.id()), world.definition().getOpening())) {
                leave(world);
            }
        }
        abandonedFailures.keySet().retainAll(openings.keySet());
        hostNew(placed);
    }

    private synchronized void hostNew(List<WorldDefinition> placed) {
        for (WorldDefinition definition : placed) {
            HostedWorld world = worlds.get(definition.getId());
            if (world != null) {
                world.follow(definition.getSettings());
            } else if (running) {
                host(definition);
            }
        }
    }

    private void host(WorldDefinition definition) {
        String game = definition.getSettings().getGame();
        Optional<GameRules<?, ?>> rules = games.named(game);
        if (rules.isEmpty()) {
            failureLog.report(
                    "cannot run the world " + definition.getName(),
                    new IllegalStateException("add the game " + game + " to ems.referee.games"));
            return;
        }
        HostedWorld world = new HostedWorld(
                definition,
                scheduler,
                metrics.drops(),
                announcer::announce,
                member -> lease.cover(definition.getId(), member),
                inbox -> new RefereeEngine<>(
                        definition,
                        rules.get(),
                        self,
                        Ed25519.SCHEME,
                        new SecureRandom(),
                        outputs.of(inbox, self.getMirror()),
                        metrics,
                        EngineLoop.nowUs()));
        worlds.add(world);
        meters.add(world);
        WorldFailure failure = abandonedFailures.remove(definition.getId());
        if (failure != null) {
            world.post((engine, nowUs) -> engine.onFailure(failure, nowUs));
        }
        world.start();
        LOG.info("{} hosts the world {}", self.getMirror(), world.name());
    }

    private void leave(HostedWorld world) {
        leaving.computeIfAbsent(world, unused -> world.drain().completeOnTimeout(false, DRAIN_S, TimeUnit.SECONDS));
    }

    private void remove(HostedWorld world) {
        worlds.remove(world);
        meters.remove(world);
        world.close();
        lease.cover(world.id(), 0);
        outputs.connections()
                .evict(world, RefusedException.refusal(Cause.MOVE, "this mirror no longer runs the world"));
        announcer.announce();
    }

    private synchronized void removeDrained() {
        for (HostedWorld world : worlds.all()) {
            CompletableFuture<Boolean> drained = leaving.get(world);
            if (drained != null && drained.isDone()) {
                leaving.remove(world);
                remove(world);
                LOG.info(
                        "{} has left the world {}{}",
                        self.getMirror(),
                        world.name(),
                        drained.join() ? "" : ", which did not drain within " + DRAIN_S + " s");
            }
        }
    }
}
