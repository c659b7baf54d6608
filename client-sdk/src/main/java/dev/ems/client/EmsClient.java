package dev.ems.client;

import dev.ems.client.internal.net.ClusterFile;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.game.Game;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/** A connection to a cluster. A call that fails completes its future with an {@link EmsException}. */
public interface EmsClient extends AutoCloseable {

    /**
     * Connects to a cluster's auth service.
     *
     * @param authAddress its {@code host:port}, or those of its replicas with commas between
     * @param caCertificate the PEM text of the cluster's certificate authority
     */
    static EmsClient connect(String authAddress, String caCertificate) {
        return new NetworkClient(authAddress, caCertificate);
    }

    /**
     * Connects to the cluster that a {@code cluster.json} describes, as {@code ems dev} writes it.
     *
     * @throws IllegalArgumentException if the file is missing or is no such description
     */
    static EmsClient connect(Path clusterFile) {
        ClusterFile cluster = ClusterFile.read(clusterFile);
        return connect(cluster.auth(), cluster.ca());
    }

    CompletableFuture<Account> register(String name, String password);

    CompletableFuture<Account> logIn(String name, String password);

    /** Makes a new account that has no password. Keep the result to come back to it. */
    CompletableFuture<Account> logInAsGuest(String name);

    /** Joins the game's default world. */
    default <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game) {
        return join(account, game, JoinOptions.defaults());
    }

    <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game, JoinOptions options);

    /** Leaves every world and stops the SDK's threads. This one method waits, for up to three seconds. */
    @Override
    void close();
}
