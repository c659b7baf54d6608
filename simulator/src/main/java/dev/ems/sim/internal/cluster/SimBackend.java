package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.EventScheduler;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimNetwork;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** What the worlds of one simulated cluster share: time, the network, the database, and the services' two machines. */
public final class SimBackend {
    final EventScheduler scheduler = new EventScheduler();
    final SplittableRandom random;
    final SimNetwork network;
    final Signatures.Signer issuer;
    final Tickets tickets;
    final SimHost services;
    final SimHost databaseHost;
    final SimAvatars avatars = new SimAvatars();
    final SimLeases leases = new SimLeases(scheduler);
    final Map<Long, SimCluster<?, ?>> worlds = new TreeMap<>();
    final Map<String, Long> accounts = new HashMap<>();
    final Map<String, SimGrantor> grantors = new TreeMap<>();
    final double driftPpm;
    boolean databaseDown;

    SimBackend(Signatures signatures, DelayModel geography, int site, double driftPpm, long seed) {
        this.random = new SplittableRandom(seed);
        this.driftPpm = driftPpm;
        this.network = new SimNetwork(scheduler, random.split(), geography);
        this.services = network.addHost(SimHost.Kind.SERVICE, site, driftPpm);
        this.databaseHost = network.addHost(SimHost.Kind.SERVICE, site, 0);
        this.issuer = signatures.signer(Hashes.randomBytes(random, Signatures.KEY_BYTES));
        this.tickets = new Tickets(signatures, List.of(issuer.publicKey()));
        List.of(SimGrantor.AUTH, SimGrantor.MASTER)
                .forEach(name -> grantors.put(name, new SimGrantor(this, name, services)));
    }

    /** Adds a replica on a machine of its own, which does nothing but grant leases. */
    public SimGrantor addGrantor() {
        String name = "replica-" + (grantors.size() + 1);
        grantors.put(
                name, new SimGrantor(this, name, network.addHost(SimHost.Kind.SERVICE, services.site(), driftPpm)));
        return grantor(name);
    }

    public SimGrantor grantor(String name) {
        return requireNonNull(grantors.get(name), name);
    }

    public List<SimGrantor> grantors() {
        return List.copyOf(grantors.values());
    }

    public SimHost databaseHost() {
        return databaseHost;
    }

    public SimAvatars avatars() {
        return avatars;
    }

    public List<SimCluster<?, ?>> worlds() {
        return List.copyOf(worlds.values());
    }

    boolean servicesReachDatabase() {
        return !databaseDown
                && !network.isBlocked(services, databaseHost)
                && !network.isBlocked(databaseHost, services);
    }

    Optional<LeaseAnswer> renew(LeaseRequest request) {
        return leases.renew(request).map(answer -> {
            request.getMembersMap()
                    .keySet()
                    .forEach(world -> answer.putEpochs(
                            world,
                            requireNonNull(worlds.get(world)).database.epochs().size()));
            return answer.build();
        });
    }
}
