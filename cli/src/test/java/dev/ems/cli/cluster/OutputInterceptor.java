package dev.ems.cli.cluster;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.sim.internal.cheat.ForwardingOutput;

/** Stands between a client's engine and its sockets, and passes everything on unless a test says otherwise. */
class OutputInterceptor implements CheatHooks, ForwardingOutput {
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
