package dev.ems.referee.hosting;

import dev.ems.platform.database.Worlds;
import dev.ems.platform.work.Chore;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.Trouble;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.games.Games;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;

/** Runs the worlds that the database places on this mirror. While the database is down, they run on. */
public final class Hosting implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(Hosting.class);
    private static final long DRAIN_S = 5;

    private final Map<HostedWorld, CompletableFuture<Boolean>> leaving = new HashMap<>();
    private final Trouble trouble = new Trouble(Hosting.class);
    private final Member self;
    private final Worlds placements;
    private final Games games;
    private final HostedWorlds worlds;
    private final Outputs outputs;
    private final Presence presence;
    private final RefereeMetrics metrics;
    private final MirrorMeters meters;
    private final Chore polling;
    /** Apart from the polling, which waits for the database. */
    private final Chore watching;

    private volatile boolean running;

    Hosting(
            Member self,
            Worlds placements,
            Games games,
            HostedWorlds worlds,
            Outputs outputs,
            Presence presence,
            RefereeMetrics metrics,
            MirrorMeters meters) {
        this.self = self;
        this.placements = placements;
        this.games = games;
        this.worlds = worlds;
        this.outputs = outputs;
        this.presence = presence;
        this.metrics = metrics;
        this.meters = meters;
        this.polling = new Chore("ems-hosting", Duration.ofMillis(250), this::poll);
        this.watching = new Chore("ems-watchdog", Duration.ofMillis(250), this::watch);
    }

    @Override
    public void start() {
        running = true;
        polling.start();
        watching.start();
    }

    /** Drains every world. Spring closes the stores and links afterwards, and they flush what is queued. */
    @Override
    public void stop() {
        running = false;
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

    private void watch() {
        for (HostedWorld world : worlds.all()) {
            world.watch().ifPresent(where -> {
                LOG.error(
                        "{} has given up the world {}, whose game does not return",
                        self.getMirror(),
                        world.name(),
                        where);
                outputs.connections().evict(world, HostedWorld.HUNG);
            });
        }
    }

    private void poll() {
        removeDrained();
        follow(placements.placedOn(self.getMirror()));
    }

    private synchronized void follow(List<WorldDefinition> placed) {
        Set<Long> ids = placed.stream().map(WorldDefinition::getId).collect(Collectors.toSet());
        for (HostedWorld world : worlds.all()) {
            if (!ids.contains(world.id())) {
                leave(world);
            }
        }
        for (WorldDefinition definition : placed) {
            HostedWorld world = worlds.get(definition.getId());
            if (world != null) {
                world.post((engine, nowUs) -> engine.onSettings(definition.getSettings()));
            } else if (running) {
                host(definition);
            }
        }
    }

    private void host(WorldDefinition definition) {
        String game = definition.getSettings().getGame();
        Optional<Rules<?, ?>> rules = games.named(game);
        if (rules.isEmpty()) {
            trouble.report(
                    "cannot run the world " + definition.getName(),
                    new IllegalStateException("add the game " + game + " to ems.referee.games"));
            return;
        }
        HostedWorld world = new HostedWorld(
                definition,
                metrics.drops(),
                presence::announce,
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
        world.start();
        presence.announce();
        LOG.info("{} hosts the world {}", self.getMirror(), world.name());
    }

    private void leave(HostedWorld world) {
        leaving.computeIfAbsent(world, unused -> world.drain().completeOnTimeout(false, DRAIN_S, TimeUnit.SECONDS));
    }

    private synchronized void removeDrained() {
        for (HostedWorld world : worlds.all()) {
            CompletableFuture<Boolean> drained = leaving.get(world);
            if (drained != null && drained.isDone()) {
                leaving.remove(world);
                worlds.remove(world);
                meters.remove(world);
                world.close();
                outputs.connections().evict(world, Refused.refusal(Cause.MOVE, "this mirror no longer runs the world"));
                presence.announce();
                LOG.info(
                        "{} has left the world {}{}",
                        self.getMirror(),
                        world.name(),
                        drained.join() ? "" : ", which did not drain within " + DRAIN_S + " s");
            }
        }
    }
}
