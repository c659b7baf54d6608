package dev.ems.cli.cluster;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.sim.internal.cheat.Forwarder;

/** Stands between a client's engine and its sockets, and passes everything on unless a test says otherwise. */
class Tap implements Conduct, Forwarder {
    private ClientOutput real;

    @Override
    public ClientOutput wrap(ClientOutput output) {
        real = output;
        return this;
    }

    @Override
    public ClientOutput real() {
        return real;
    }
}
