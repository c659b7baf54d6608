package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.update.Run;
import java.util.Optional;

/** Sends each datagram again a second later, and also old signed updates, its own and its peers', in new datagrams. */
public final class Replay extends Cheat {
    private static final long AGE_US = 1_000_000;

    private final DelayLine later = new DelayLine();
    private boolean replaying;

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return new Interceptor(output, (to, datagram) -> {
            output.datagram(to, datagram);
            replay(() -> output.datagram(to, datagram));
        });
    }

    @Override
    public Mpr toReferee(Mpr honest) {
        Optional.ofNullable(honest.run()).ifPresent(run -> heard(insider().player(), run));
        return honest;
    }

    @Override
    public void heard(int peer, Run run) {
        if (run.newest().round() % 10 == 0) {
            replay(() -> insider().extras().send(run, nowUs()));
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
        long nextUs = later.release(nowUs());
        replaying = false;
        return nextUs;
    }
}
