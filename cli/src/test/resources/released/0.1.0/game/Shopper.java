import dev.ems.client.EmsClient;
import dev.ems.client.LinkStats;
import dev.ems.client.Session;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * A client written against 0.1.0. It plays beside one other, prints what it meets, and ends with a command that breaks
 * the game if it is told to. Its arguments: the cluster file, register or log-in, a name, coins, and leave or break.
 */
public final class Shopper {
    private static final List<Record> EVENTS = new ArrayList<>();

    public static void main(String[] args) throws InterruptedException {
        try (EmsClient client = EmsClient.connect(Path.of(args[0]))) {
            String name = args[2];
            var account =
                    args[1].equals("register") ? client.register(name, "a password") : client.logIn(name, "a password");
            var session = client.join(account.join(), new Market()).join();
            System.out.println("joined with " + session.view().self().avatar().coins() + " coins");

            play(session, () -> session.stats().peers().stream().anyMatch(LinkStats.Peer::direct));
            session.command(new Market.Earn(Integer.parseInt(args[3]))).join();
            play(session, () -> EVENTS.size() >= 3);
            long round = session.stats().confirmedRound();
            // Long enough for a segment of the recording to be stored.
            play(session, () -> session.stats().confirmedRound() > round + 100);
            System.out.println(EVENTS + " " + session.view().secret());

            if (args[4].equals("break")) {
                System.out.println(session.command(new Market.Earn(-1))
                        .handle((done, failure) -> failure == null ? "applied" : "failed")
                        .join());
            }
            session.close();
            System.out.println("ended as " + session.ended().join().reason());
        }
    }

    private static void play(Session<Market.Trader, Market.Walk> session, BooleanSupplier done)
            throws InterruptedException {
        while (!done.getAsBoolean()) {
            if (session.ended().isDone()) {
                throw session.ended().join();
            }
            session.send(new Market.Walk(1));
            EVENTS.addAll(session.events());
            Thread.sleep(20);
        }
    }
}
