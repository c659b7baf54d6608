package mygame;

import dev.ems.client.EmsClient;
import java.nio.file.Path;
import java.util.Random;

/** Two bots play for twenty seconds, and one prints what it sees. Put your render loop here. */
public class Client {
    public static void main(String[] args) throws InterruptedException {
        try (var client = EmsClient.connect(Path.of(".ems/cluster.json"))) {
            var ann = client.join(client.logInAsGuest("ann").join(), new ExampleGame()).join();
            var bob = client.join(client.logInAsGuest("bob").join(), new ExampleGame()).join();
            var annsBot = new ExampleGameBot(new Random());
            var bobsBot = new ExampleGameBot(new Random());
            for (int frame = 0; frame < 400; frame++) {
                ann.events().forEach(System.out::println);
                annsBot.accept(ann);
                bobsBot.accept(bob);
                if (frame % 40 == 0) {
                    System.out.println(ann.view());
                }
                Thread.sleep(50);
            }
        }
    }
}
