package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Shows the observers what one client says and hears, inside its encryption, and leaves the rest to its conduct. */
final class ClientObserverHooks implements CheatHooks {
    private final SimClient<?, ?> client;
    private final CheatHooks hooks;
    private final List<ClusterObserver> observers;
    private @Nullable SessionSecrets secrets;

    ClientObserverHooks(SimClient<?, ?> client, CheatHooks hooks, List<ClusterObserver> observers) {
        this.client = client;
        this.hooks = hooks;
        this.observers = observers;
    }

    @Nullable
    SessionSecrets secrets() {
        return secrets;
    }

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return hooks.wrap(output);
    }

    @Override
    public void begin(SessionSecrets session) {
        secrets = session;
        hooks.begin(session);
    }

    @Override
    public long tick(long nowUs) {
        return hooks.tick(nowUs);
    }

    @Override
    public long delayUs(long round) {
        return hooks.delayUs(round);
    }

    @Override
    public byte[] input(long round, byte[] honest) {
        byte[] input = hooks.input(round, honest);
        observers.forEach(observer -> observer.signed(requireNonNull(secrets).author(), new Update(round, input)));
        return input;
    }

    @Override
    public PlayerToReferee toReferee(PlayerToReferee honest) {
        PlayerToReferee message = hooks.toReferee(honest);
        SignedUpdates run = message.run();
        if (run != null && !run.equals(honest.run())) {
            SessionSecrets session = requireNonNull(secrets);
            // One that continues the chain is the player's own, by its link, whatever its signature.
            if (Optional.ofNullable(honest.run())
                            .filter(own -> own.previous().equals(run.previous()))
                            .isPresent()
                    || run.verify(
                                    session.author(),
                                    session.signatures()
                                            .verifier(session.signer().publicKey()))
                            != null) {
                observers.forEach(observer -> observer.signed(session.author(), run.newest()));
            }
        }
        return message;
    }

    @Override
    public @Nullable PeerMessage toPeer(int peer, PeerMessage honest) {
        return hooks.toPeer(peer, honest);
    }

    @Override
    public Request request(Request honest) {
        observers.forEach(observer -> observer.requested(client, honest));
        return hooks.request(honest);
    }

    @Override
    public void decrypted(DatagramHeader.Kind kind, byte[] body) {
        if (kind == DatagramHeader.Kind.MRP) {
            RefereeToPlayer message = RefereeToPlayer.decode(body);
            observers.forEach(observer -> observer.heard(client, message));
        }
        hooks.decrypted(kind, body);
    }

    @Override
    public void heard(Notice notice) {
        observers.forEach(observer -> observer.heard(client, notice));
        hooks.heard(notice);
    }

    @Override
    public void heard(int peer, SignedUpdates run) {
        observers.forEach(observer -> observer.heardPeer(client, peer));
        hooks.heard(peer, run);
    }

    @Override
    public void heard(int peer, TurnMessage turnMessage) {
        hooks.heard(peer, turnMessage);
    }

    @Override
    public boolean holdsBack(long turn) {
        return hooks.holdsBack(turn);
    }
}
