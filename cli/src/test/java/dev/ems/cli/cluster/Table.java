package dev.ems.cli.cluster;

import static org.awaitility.Awaitility.await;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.LinkStats;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.client.internal.net.NetworkClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.awaitility.core.ConditionFactory;

/** A real cluster that runs {@link Vault}, and a client for it. */
final class Table implements AutoCloseable {
    final LocalCluster cluster;
    final NetworkClient client;
    private final List<Session<Vault.Keeper, Vault.Pace>> sessions = new ArrayList<>();

    Table(ClusterPlan plan) throws InterruptedException {
        cluster = LocalCluster.start(plan.withWorld(world -> world.setGame("vault")), progress -> {});
        client = (NetworkClient) EmsClient.connect(cluster.clusterFile());
    }

    /** The limit only ends a test that has failed, and says nothing of speed. */
    static ConditionFactory eventually() {
        return await().pollInterval(Duration.ofMillis(20)).atMost(Duration.ofSeconds(60));
    }

    Session<Vault.Keeper, Vault.Pace> join(String name, int mirror, Conduct conduct) {
        return join(client.logInAsGuest(name).join(), mirror, conduct);
    }

    Session<Vault.Keeper, Vault.Pace> join(Account account, int mirror, Conduct conduct) {
        var session = client.join(account, new Vault(), JoinOptions.defaults().withMirror("referee-" + mirror), conduct)
                .join();
        sessions.add(session);
        return session;
    }

    void leaveAll() {
        sessions.forEach(Session::close);
        sessions.forEach(session -> session.ended().join());
        sessions.clear();
    }

    static boolean allDirect(Session<?, ?> session, int peers) {
        return session.stats().peers().stream().filter(LinkStats.Peer::direct).count() == peers;
    }

    @Override
    public void close() {
        client.close();
        cluster.close();
    }
}
