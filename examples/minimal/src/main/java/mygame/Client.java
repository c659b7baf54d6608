package mygame;

import dev.ems.client.EmsClient;
import java.nio.file.Path;

/** Walks in a circle for ten seconds, and prints what it sees. */
public class Client {
    public static void main(String[] args) throws InterruptedException {
        try (var client = EmsClient.connect(Path.of(".ems/cluster.json"))) {
            var session = client.join(client.logInAsGuest("ann").join(), new Rules()).join();
            for (int frame = 0; frame < 100; frame++) {
                session.send(new Rules.Move(5 * Math.cos(frame / 10.0), 5 * Math.sin(frame / 10.0)));
                System.out.println(session.view().self().avatar() + " sees " + session.view().neighbours());
                Thread.sleep(100);
            }
        }
    }
}
