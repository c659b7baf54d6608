package dev.ems.client;

import dev.ems.client.internal.spi.ClientFactory;
import dev.ems.game.Game;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * A connection to a cluster. A call that fails completes its future with an {@link EmsException}. Futures complete in
 * order on a thread that does no networking, so a callback may wait for another call, or close the client.
 */
public interface EmsClient extends AutoCloseable {

    /**
     * Connects to a cluster's auth service.
     *
     * @param authAddress its {@code host:port}, or those of its replicas with commas between
     * @param caCertificate the PEM text of the cluster's certificate authority
     */
    static EmsClient connect(String authAddress, String caCertificate) {
        return ClientFactory.of(EmsClient.class).connect(authAddress, caCertificate);
    }

    /**
     * Connects to the cluster that a {@code cluster.json} describes, as {@code ems dev} writes it.
     *
     * @throws IllegalArgumentException if the file is missing or is no such description
     */
    static EmsClient connect(Path clusterFile) {
        return ClientFactory.of(EmsClient.class).connect(clusterFile);
    }

    /**
     * Connects to an auth service that has a public certificate for its own name, so that the game ships no {@code ca.pem}.
     *
     * @param authAddress such as {@code play.example.com:7400}
     */
    static EmsClient connectByName(String authAddress) {
        return ClientFactory.of(EmsClient.class).connectByName(authAddress, Optional.empty());
    }

    /** As {@link #connectByName(String)}, where the certificate comes from an authority of the studio's own, given as PEM text. */
    static EmsClient connectByName(String authAddress, String caCertificate) {
        return ClientFactory.of(EmsClient.class).connectByName(authAddress, Optional.of(caCertificate));
    }

    CompletableFuture<Account> register(String name, String password);

    CompletableFuture<Account> logIn(String name, String password);

    /** Makes a new account that has no password. Keep the result to come back to it. */
    CompletableFuture<Account> logInAsGuest(String name);

    /**
     * Logs in to the account of a device, which is made on first use.
     *
     * @param deviceSecret 16 to 256 characters that nobody can guess, such as a random UUID that the game has stored
     */
    CompletableFuture<Account> logInWithDevice(String deviceSecret, String name);

    /** Logs in with an ID token from the studio's OpenID Connect provider. The account is made on first use. */
    CompletableFuture<Account> logInWithIdentity(String idToken);

    /** Logs in with the token of an earlier login, which then lasts for its whole lifetime again. */
    CompletableFuture<Account> renew(String token);

    /** Revokes the login's token for good. */
    CompletableFuture<Void> logOut(Account account);

    /** Gives an account that has no password a name and a password. It keeps its avatars. */
    CompletableFuture<Account> upgrade(Account guest, String name, String password);

    /** All that the cluster has stored on the account, as JSON. */
    CompletableFuture<String> exportAccount(Account account);

    /** Deletes the account with its avatars, and closes its worlds. */
    CompletableFuture<Void> deleteAccount(Account account);

    /** The account's own worlds of a game, and then the public ones, fullest first: 500 at most. */
    CompletableFuture<List<WorldInfo>> worlds(Account account, Game<?, ?> game);

    CompletableFuture<WorldInfo> createWorld(Account account, Game<?, ?> game, WorldOptions options);

    /** Closes one of the account's own worlds. Its players' avatars are saved. */
    CompletableFuture<Void> closeWorld(Account account, String name);

    /** Joins the nearest of the game's public worlds that has a seat. */
    default <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game) {
        return join(account, game, JoinOptions.defaults());
    }

    /**
     * If the account is in another world of the game, its session there ends, and its avatar comes along. If the future
     * is cancelled or timed out, the join stops, and a player who has got in meanwhile leaves.
     */
    <A extends Record, I extends Record> CompletableFuture<Session<A, I>> join(
            Account account, Game<A, I> game, JoinOptions options);

    /**
     * Leaves every world and stops the SDK's threads. This one method waits, for up to three seconds, unless a {@link
     * SessionListener} calls it. Unanswered calls fail with {@link Reason#LEFT}, and later ones throw an {@link
     * IllegalStateException}.
     */
    @Override
    void close();
}
