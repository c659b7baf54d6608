package dev.ems.sim;

import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.FaultyGame;
import dev.ems.sim.internal.fault.GemAudit;
import dev.ems.sim.internal.fault.TradingGame;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A world of the trading game, whose gems are counted after every write to the database. */
final class TradingCluster {
    final List<FaultyGame> games = new ArrayList<>();

    final SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster;
    final ScriptedCluster sim;
    final GemAudit audit;

    TradingCluster(int mirrors) {
        this(mirrors, settings -> {});
    }

    TradingCluster(int mirrors, Consumer<WorldSettings.Builder> change) {
        cluster = ScriptedCluster.cluster(new TradingGame(), 0, change, new DelayModel.Uniform(20_000, 20_000, 20_000));
        for (int i = 0; i < mirrors; i++) {
            games.add(new FaultyGame());
            cluster.addMirror(0).withGame(games.get(i));
        }

        audit = new GemAudit(cluster);
        sim = new ScriptedCluster(cluster);
    }

    /** Runs until a command completes, and returns how many seconds that took. */
    double complete(CompletableFuture<Void> command, double withinSeconds) {
        long sentAtUs = sim.nowUs();
        sim.await("the command", command::isDone, withinSeconds);
        command.join();
        return (sim.nowUs() - sentAtUs) / 1e6;
    }

    void awaitCheckpoint() {
        Snapshot before = cluster.database().checkpoint();
        sim.await("a checkpoint", () -> cluster.database().checkpoint() != before, 5);
    }

    void restartAllMirrors() {
        cluster.mirrors().forEach(SimMirror::kill);
        sim.run(1);
        cluster.mirrors().forEach(SimMirror::start);
        sim.await("the world to start again", () -> cluster.state().isPresent(), 20);
    }

    /** Makes {@code resolve} throw on every mirror, a few rounds from now. Returns the first round that fails. */
    long breakGame() {
        sim.expectGameFailures();
        long round = cluster.state().orElseThrow().round() + 4;
        games.forEach(game -> game.breakFrom(round));
        return round;
    }

    void cut(SimHost one, SimHost other, boolean blocked) {
        cluster.network().block(one, other, blocked);
        cluster.network().block(other, one, blocked);
    }

    /** The purse that a player has when it joins now. */
    TradingGame.Purse purseOnReturn(String name) {
        ScriptedCluster.ScriptedPlayer player = sim.join(name, 1);
        sim.run(0.5);
        return purse(player);
    }

    static TradingGame.Purse purse(ScriptedCluster.ScriptedPlayer player) {
        return player.session().view().secret(TradingGame.Purse.class).orElse(TradingGame.FIRST_PURSE);
    }
}
