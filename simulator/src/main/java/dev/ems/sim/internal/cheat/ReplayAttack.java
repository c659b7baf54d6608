package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.update.SignedUpdates;
import java.util.Optional;

/** Sends each datagram again a second later, and also old signed updates, its own and its peers', in new datagrams. */
public final class ReplayAttack extends Cheat {
    private static final long AGE_US = 1_000_000;

    private final DelayLine later = new DelayLine();
    private boolean replaying;

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return new DatagramInterceptor(output, (to, datagram) -> {
            output.datagram(to, datagram);
            replay(() -> output.datagram(to, datagram));
        });
    }

    @Override
    public PlayerToReferee toReferee(PlayerToReferee honest) {
        Optional.ofNullable(honest.run()).ifPresent(run -> heard(secrets().player(), run));
        return honest;
    }

    @Override
    public void heard(int peer, SignedUpdates run) {
        if (run.newest().round() % 10 == 0) {
            replay(() -> secrets().extras().send(run, nowUs()));
        }
    }

    private void replay(Runnable send) {
        if (isReady() && !replaying) {
            later.add(nowUs() + AGE_US, () -> {
                cheated();
                send.run();
            });
        }
    }

    @Override
    long act() {
        replaying = true;
        long nextAtUs = later.release(nowUs());
        replaying = false;
        return nextAtUs;
    }
}
