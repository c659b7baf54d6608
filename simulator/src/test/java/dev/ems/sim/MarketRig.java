package dev.ems.sim;

import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.Corruptible;
import dev.ems.sim.internal.fault.GemAudit;
import dev.ems.sim.internal.fault.Market;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A world of the trading game, whose gems are counted after every write to the database. */
final class MarketRig {
    final List<Corruptible> games = new ArrayList<>();

    final SimCluster<Yard.Walker, Yard.Pace> cluster;
    final Rig rig;
    final GemAudit audit;

    MarketRig(int mirrors) {
        this(mirrors, settings -> {});
    }

    MarketRig(int mirrors, Consumer<WorldSettings.Builder> change) {
        cluster = Rig.cluster(new Market(), 0, change, new Geography.Uniform(20_000, 20_000, 20_000));
        for (int i = 0; i < mirrors; i++) {
            games.add(new Corruptible());
            cluster.addMirror(0).withGame(games.get(i));
        }

        audit = new GemAudit(cluster);
        rig = new Rig(cluster);
    }

    /** Runs until a command completes, and returns how many seconds that took. */
    double complete(CompletableFuture<Void> command, double withinSeconds) {
        long sentAtUs = rig.nowUs();
        rig.await("the command", command::isDone, withinSeconds);
        command.join();
        return (rig.nowUs() - sentAtUs) / 1e6;
    }

    void awaitCheckpoint() {
        Snapshot before = cluster.database().checkpoint();
        rig.await("a checkpoint", () -> cluster.database().checkpoint() != before, 5);
    }

    void restartAllMirrors() {
        cluster.mirrors().forEach(SimMirror::kill);
        rig.run(1);
        cluster.mirrors().forEach(SimMirror::start);
        rig.await("the world to start again", () -> cluster.state().isPresent(), 20);
    }

    /** Makes {@code resolve} throw on every mirror, a few rounds from now. Returns the first round that fails. */
    long breakGame() {
        rig.expectGameFailures();
        long round = cluster.state().orElseThrow().round() + 4;
        games.forEach(game -> game.breakFrom(round));
        return round;
    }

    void cut(Host one, Host other, boolean blocked) {
        cluster.network().block(one, other, blocked);
        cluster.network().block(other, one, blocked);
    }

    /** The purse that a player has when it joins now. */
    Market.Purse purseOnReturn(String name) {
        Rig.Guest guest = rig.join(name, 1);
        rig.run(0.5);
        return purse(guest);
    }

    static Market.Purse purse(Rig.Guest guest) {
        return guest.session().view().secret(Market.Purse.class).orElse(Market.FIRST_PURSE);
    }
}
