package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.link.Mrp;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.Update;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Shows the observers what one client says and hears, inside its encryption, and leaves the rest to its conduct. */
final class Wiretap implements Conduct {
    private final SimClient<?, ?> client;
    private final Conduct conduct;
    private final List<Observer> observers;
    private @Nullable Insider insider;

    Wiretap(SimClient<?, ?> client, Conduct conduct, List<Observer> observers) {
        this.client = client;
        this.conduct = conduct;
        this.observers = observers;
    }

    @Nullable
    Insider insider() {
        return insider;
    }

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return conduct.wrap(output);
    }

    @Override
    public void begin(Insider session) {
        insider = session;
        conduct.begin(session);
    }

    @Override
    public long tick(long nowUs) {
        return conduct.tick(nowUs);
    }

    @Override
    public long delayUs(long round) {
        return conduct.delayUs(round);
    }

    @Override
    public byte[] input(long round, byte[] honest) {
        byte[] input = conduct.input(round, honest);
        observers.forEach(observer -> observer.signed(requireNonNull(insider).author(), new Update(round, input)));
        return input;
    }

    @Override
    public Mpr toReferee(Mpr honest) {
        Mpr message = conduct.toReferee(honest);
        Run run = message.run();
        if (run != null && !run.equals(honest.run())) {
            Insider session = requireNonNull(insider);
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
    public @Nullable Mpp toPeer(int peer, Mpp honest) {
        return conduct.toPeer(peer, honest);
    }

    @Override
    public Request request(Request honest) {
        observers.forEach(observer -> observer.requested(client, honest));
        return conduct.request(honest);
    }

    @Override
    public void decrypted(Envelope.Kind kind, byte[] body) {
        if (kind == Envelope.Kind.MRP) {
            Mrp message = Mrp.decode(body);
            observers.forEach(observer -> observer.heard(client, message));
        }
        conduct.decrypted(kind, body);
    }

    @Override
    public void heard(Notice notice) {
        observers.forEach(observer -> observer.heard(client, notice));
        conduct.heard(notice);
    }

    @Override
    public void heard(int peer, Run run) {
        observers.forEach(observer -> observer.heardPeer(client, peer));
        conduct.heard(peer, run);
    }

    @Override
    public void heard(int peer, Slip slip) {
        conduct.heard(peer, slip);
    }

    @Override
    public boolean holdsBack(long turn) {
        return conduct.holdsBack(turn);
    }
}
