package dev.ems.sim.internal.fault;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.random.RandomGenerator;

/** One account, which walks about, trades gems, and now and then pays itself a coin or makes a stored purchase. Those two
 * show any command that is lost or doubled. */
final class Payer {
    private static final int ROUNDS_BETWEEN_PAYMENTS = 8;
    private static final int MOST_WAITING = 100;

    final String name;
    Rig.Guest guest;
    boolean paying = true;
    int sent;
    int confirmed;
    int purchasesSent;
    int purchasesStored;

    /** The world that it is in, or on its way to. */
    Rig rig;

    private final RandomGenerator random;
    private int waiting;

    Payer(Rig rig, String name, RandomGenerator random) {
        this.rig = rig;
        this.name = name;
        this.random = random;
        this.guest = connect(rig, name, random);
        steer(guest);
    }

    private static Rig.Guest connect(Rig rig, String name, RandomGenerator random) {
        return rig.arrive(
                name,
                0,
                JoinOptions.defaults()
                        .withMirror("mirror-"
                                + random.nextInt(1, rig.cluster.mirrors().size() + 1)),
                Conduct.HONEST);
    }

    /** Starts another client for the account, whatever has become of the last. */
    void reconnect() {
        guest = connect(rig, name, random);
        waiting = 0;
        steer(guest);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Counting cannot fail.
    private void steer(Rig.Guest client) {
        client.script = session -> {
            if (random.nextInt(20) == 0) {
                client.speed = random.nextDouble(-Yard.TOP_SPEED, Yard.TOP_SPEED);
            }
            session.send(new Yard.Pace(client.speed));
            session.events();
            if (paying
                    && client.equals(guest)
                    && waiting < MOST_WAITING
                    && (random.nextInt(ROUNDS_BETWEEN_PAYMENTS) == 0 || sent == 0)) {
                sent++;
                waiting++;
                session.command(new Yard.Pay(1)).whenComplete((done, failure) -> {
                    confirmed += failure == null ? 1 : 0;
                    waiting -= client.equals(guest) ? 1 : 0;
                });
                trade(client);
            }
        };
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Counting cannot fail.
    private void trade(Rig.Guest client) {
        switch (random.nextInt(4)) {
            case 0 -> client.order(new Market.Give(random.nextInt(1, 50)));
            case 1 -> client.order(new Market.Deposit(random.nextInt(-50, 50)));
            case 2 -> client.order(new Yard.Shout(name));
            default -> {
                purchasesSent++;
                waiting++;
                client.session().storedCommand(new Market.Buy()).whenComplete((done, failure) -> {
                    purchasesStored += failure == null ? 1 : 0;
                    waiting -= client.equals(guest) ? 1 : 0;
                });
            }
        }
    }

    void moveTo(Rig world) {
        rig = world;
        reconnect();
    }

    boolean isAtRest() {
        return guest.client.isPlaying()
                && guest.session().stats().connected()
                && waiting == 0
                && rig.cluster
                        .state()
                        .map(state -> state.playerOf(guest.client.account()))
                        .filter(player -> player.identity().getSession() == guest.client.sessionId())
                        .isPresent();
    }

    @Override
    public String toString() {
        return name + " in world " + rig.cluster.world().getId() + " (playing: " + guest.client.isPlaying()
                + ", connected: " + guest.session().stats().connected() + ", commands waiting: " + waiting + ")";
    }
}
