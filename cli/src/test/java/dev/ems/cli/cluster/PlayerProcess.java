package dev.ems.cli.cluster;

import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.LinkStats;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.nio.file.Path;

/** A player in a process of its own. Ten times a second it prints how its links are. */
final class PlayerProcess extends OutputInterceptor implements SessionListener {
    private int accepted;
    private int dials;
    private long acceptedNs;
    private long longestGapMs;
    private long newestRound;
    private long missedRounds;

    public static void main(String[] arguments) throws InterruptedException {
        PlayerProcess walker = new PlayerProcess();
        NetworkClient client = (NetworkClient) EmsClient.connect(Path.of(arguments[0]));
        Runtime.getRuntime().addShutdownHook(new Thread(client::close));
        var session = client.join(
                        client.logInAsGuest("walker").join(),
                        new ScoreGame(),
                        JoinOptions.defaults().withListener(walker),
                        walker)
                .join();
        while (!session.ended().isDone()) {
            System.out.println(walker.status(session.stats()));
            Thread.sleep(100);
        }
    }

    private synchronized String status(LinkStats stats) {
        return "udp=" + (stats.udp() ? 1 : 0) + " direct=" + stats.directUpdates() + " relayed="
                + stats.relayedUpdates() + " dials=" + dials + " missed=" + missedRounds + " gap=" + longestGapMs;
    }

    @Override
    public synchronized void dial(int stream, MirrorAddress mirror) {
        dials++;
        super.dial(stream, mirror);
    }

    @Override
    public synchronized void updateAccepted(int player, long round, boolean direct) {
        // The first seconds of a cold JVM say nothing of the network.
        if (++accepted > 40) {
            longestGapMs = Math.max(longestGapMs, (System.nanoTime() - acceptedNs) / 1_000_000);
            missedRounds += round > newestRound ? round - newestRound - 1 : -1;
        }
        newestRound = Math.max(newestRound, round);
        acceptedNs = System.nanoTime();
    }
}
