package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.lease.LeaseHolder;
import dev.ems.protocol.internal.proto.LeaseRequest;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimTcpStream;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** One referee process's lease, over the virtual network. */
final class SimLeaseRenewals implements LeaseHolder.Output {
    private record Line(SimTcpStream up, SimTcpStream down) {}

    final LeaseHolder holder;
    private final SimBackend backend;
    private final SimHost host;
    private final DatabaseLink database;
    private final Consumer<LeaseHolder.Grant> engine;
    private final Map<String, Line> toGrantors = new HashMap<>();

    SimLeaseRenewals(SimBackend backend, SimHost host, Consumer<LeaseHolder.Grant> engine) {
        this.backend = backend;
        this.host = host;
        this.engine = engine;
        this.database = new DatabaseLink(backend, host);
        this.holder = new LeaseHolder(backend.random.nextLong(), this, host.nowUs());
    }

    @Override
    public void askDatabase(LeaseRequest request) {
        database.query(
                () -> backend.renew(request),
                answer -> answer.ifPresent(renewed -> holder.onAnswer("", renewed, host.nowUs())));
    }

    @Override
    public void askGrantor(String address, LeaseRequest request) {
        SimGrantor grantor = backend.grantor(address);
        Line line = toGrantors.computeIfAbsent(
                address,
                unused -> new Line(
                        backend.network.pipe(host, grantor.host(), () -> {}),
                        backend.network.pipe(grantor.host(), host, () -> {})));
        line.up.send(() -> grantor.onRequest(
                request, answer -> line.down.send(() -> holder.onAnswer(address, answer, host.nowUs()))));
    }

    @Override
    public void grant(long world, LeaseHolder.Grant grant) {
        engine.accept(grant);
    }
}
