package dev.ems.sim.internal.fault;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.random.RandomGenerator;

/** One account, which walks about, trades gems, and now and then pays itself a coin or makes a stored purchase. Those two
 * show any command that is lost or doubled. */
final class TradingPlayer {
    private static final int ROUNDS_BETWEEN_PAYMENTS = 8;
    private static final int MOST_WAITING = 100;

    final String name;
    ScriptedCluster.ScriptedPlayer connection;
    boolean paying = true;
    int sent;
    int confirmed;
    int purchasesSent;
    int purchasesStored;

    /** The world that it is in, or on its way to. */
    ScriptedCluster sim;

    private final RandomGenerator random;
    private int waiting;

    TradingPlayer(ScriptedCluster sim, String name, RandomGenerator random) {
        this.sim = sim;
        this.name = name;
        this.random = random;
        this.connection = connect(sim, name, random);
        steer(connection);
    }

    private static ScriptedCluster.ScriptedPlayer connect(ScriptedCluster sim, String name, RandomGenerator random) {
        return sim.arrive(
                name,
                0,
                JoinOptions.defaults()
                        .withMirror("mirror-"
                                + random.nextInt(1, sim.cluster.mirrors().size() + 1)),
                CheatHooks.HONEST);
    }

    /** Starts another client for the account, whatever has become of the last. */
    void reconnect() {
        connection = connect(sim, name, random);
        waiting = 0;
        steer(connection);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Counting cannot fail.
    private void steer(ScriptedCluster.ScriptedPlayer client) {
        client.script = session -> {
            if (random.nextInt(20) == 0) {
                client.speed = random.nextDouble(-ScriptedGame.TOP_SPEED, ScriptedGame.TOP_SPEED);
            }
            session.send(new ScriptedGame.Pace(client.speed));
            session.events();
            if (paying
                    && client.equals(connection)
                    && waiting < MOST_WAITING
                    && (random.nextInt(ROUNDS_BETWEEN_PAYMENTS) == 0 || sent == 0)) {
                sent++;
                waiting++;
                session.command(new ScriptedGame.Pay(1)).whenComplete((done, failure) -> {
                    confirmed += failure == null ? 1 : 0;
                    waiting -= client.equals(connection) ? 1 : 0;
                });
                trade(client);
            }
        };
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Counting cannot fail.
    private void trade(ScriptedCluster.ScriptedPlayer client) {
        switch (random.nextInt(4)) {
            case 0 -> client.command(new TradingGame.Give(random.nextInt(1, 50)));
            case 1 -> client.command(new TradingGame.Deposit(random.nextInt(-50, 50)));
            case 2 -> client.command(new ScriptedGame.Shout(name));
            default -> {
                purchasesSent++;
                waiting++;
                client.session().storedCommand(new TradingGame.Buy()).whenComplete((done, failure) -> {
                    purchasesStored += failure == null ? 1 : 0;
                    waiting -= client.equals(connection) ? 1 : 0;
                });
            }
        }
    }

    void moveTo(ScriptedCluster world) {
        sim = world;
        reconnect();
    }

    boolean isAtRest() {
        return connection.client.isPlaying()
                && connection.session().stats().connected()
                && waiting == 0
                && sim.cluster
                        .state()
                        .map(state -> state.playerOf(connection.client.account()))
                        .filter(player -> player.identity().getSession() == connection.client.sessionId())
                        .isPresent();
    }

    @Override
    public String toString() {
        return name + " in world " + sim.cluster.world().getId() + " (playing: " + connection.client.isPlaying()
                + ", connected: " + connection.session().stats().connected() + ", commands waiting: " + waiting + ")";
    }
}
