package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.game.Game;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Network;
import dev.ems.sim.internal.net.Scheduler;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/** One world with its mirrors, master and players, in virtual time. */
public final class SimCluster<A extends Record, I extends Record> {
    static final long WORLD = 1;

    private static final long SLICE_US = 10_000;

    final Scheduler scheduler = new Scheduler();
    final List<Observer> observers = new ArrayList<>();
    final SimDatabase database = new SimDatabase(observers);
    final SplittableRandom random;
    final Network network;
    final Rules<A, I> rules;
    final Signatures signatures;
    final Tickets tickets;
    final WorldDefinition world;
    final Host services;
    final SimMaster master;

    private final double driftPpm;
    private final Signatures.Signer issuer;
    private final Map<String, SimMirror<A, I>> mirrors = new LinkedHashMap<>();
    private final List<SimClient<A, I>> clients = new ArrayList<>();
    private final Map<String, Long> accounts = new HashMap<>();
    private boolean authDown;

    /** Makes a cluster with no mirrors yet. Its services stand at the site given. */
    public SimCluster(
            Game<A, I> game,
            WorldSettings settings,
            Signatures signatures,
            Geography geography,
            int serviceSite,
            double driftPpm,
            long seed) {
        this.random = new SplittableRandom(seed);
        this.rules = new Rules<>(game);
        this.signatures = signatures;
        this.driftPpm = driftPpm;
        this.network = new Network(scheduler, random.split(), geography);
        this.services = network.addHost(Host.Kind.SERVICE, serviceSite, driftPpm);
        this.issuer = signatures.signer(Hashes.randomBytes(random, Signatures.KEY_BYTES));
        this.tickets = new Tickets(signatures, List.of(issuer.publicKey()));
        this.world = WorldDefinition.newBuilder()
                .setId(WORLD)
                .setName(settings.getGame())
                .setSettings(Settings.checked(settings))
                .setSecret(ByteString.copyFrom(Hashes.randomBytes(random, 32)))
                .build();
        this.master = new SimMaster(this);
    }

    /** Adds a mirror, which has yet to be started. */
    public SimMirror<A, I> addMirror(int site) {

        String name = "mirror-" + (mirrors.size() + 1);
        SimMirror<A, I> mirror = new SimMirror<>(this, name, network.addHost(Host.Kind.MIRROR, site, driftPpm));
        mirrors.put(name, mirror);
        return mirror;
    }

    /** Starts a client on a new host. Clients of one name share an account. */
    public SimClient<A, I> join(String name, int site, JoinOptions options, Conduct conduct) {
        long account = accounts.computeIfAbsent(name, unused -> accounts.size() + 1L);
        SimClient<A, I> client = new SimClient<>(
                this, name, account, network.addHost(Host.Kind.PLAYER, site, driftPpm), options, conduct);
        clients.add(client);
        return client;
    }

    public void run(long durationUs) {
        scheduler.runUntil(scheduler.nowUs() + durationUs);
    }

    /** Runs until something holds, or for the limit at most. Returns whether it holds. */
    public boolean runUntil(BooleanSupplier condition, long limitUs) {
        long endUs = scheduler.nowUs() + limitUs;
        while (!condition.getAsBoolean()) {
            if (scheduler.nowUs() >= endUs) {
                return false;
            }
            run(SLICE_US);
        }
        return true;
    }

    public void observe(Observer observer) {
        observers.add(observer);
    }

    /** Tells the observers of a move that a player has signed outside its engine, where they cannot see it. */
    public void noteSigned(Author author, Update update) {
        observers.forEach(observer -> observer.signed(author, update));
    }

    /** The true state, as the first mirror that is serving has it. */
    public Optional<WorldState<A, I>> state() {
        return mirrors.values().stream()
                .filter(SimMirror::isServing)
                .flatMap(mirror -> mirror.engine().flatMap(RefereeEngine::state).stream())
                .findFirst();
    }

    public Scheduler scheduler() {
        return scheduler;
    }

    public Network network() {
        return network;
    }

    public SimDatabase database() {
        return database;
    }

    public SimMaster master() {
        return master;
    }

    public Host services() {
        return services;
    }

    public Rules<A, I> rules() {
        return rules;
    }

    public Tickets tickets() {
        return tickets;
    }

    public WorldDefinition world() {
        return world;
    }

    /** A random source of its own for the caller, drawn from the run's seed. */
    public SplittableRandom splitRandom() {
        return random.split();
    }

    public List<SimMirror<A, I>> mirrors() {
        return List.copyOf(mirrors.values());
    }

    public SimMirror<A, I> mirror(String name) {
        return requireNonNull(mirrors.get(name), name);
    }

    public List<SimClient<A, I>> clients() {
        return Collections.unmodifiableList(clients);
    }

    public void setAuthDown(boolean down) {
        authDown = down;
    }

    boolean isAuthDown() {
        return authDown;
    }

    long epochMs() {
        return scheduler.nowUs() / 1000;
    }

    /** The preferred mirror, and then the others from the nearest to the furthest. */
    List<MirrorAddress> servingMirrors(Host client, String preferred) {
        return mirrors.values().stream()
                .filter(mirror -> !authDown && mirror.isServing())
                .sorted(Comparator.comparingLong(
                        mirror -> mirror.name().equals(preferred) ? -1 : network.delayUs(client, mirror.host())))
                .map(mirror -> MirrorAddress.newBuilder()
                        .setMirror(mirror.name())
                        .setAddress(mirror.name())
                        .build())
                .toList();
    }

    Optional<Grant> grant(long account, String name, byte[] publicKey, Host client, String preferred) {
        List<MirrorAddress> serving = servingMirrors(client, preferred);
        if (database.isDown() || serving.isEmpty()) {
            return Optional.empty();
        }
        AvatarSave saved = database.avatar(account);
        TicketBody.Builder ticket = TicketBody.newBuilder()
                .setAccount(account)
                .setName(name)
                .setWorld(WORLD)
                .setSession(random.nextLong())
                .setPublicKey(ByteString.copyFrom(publicKey))
                .setSeat(database.nextSeat(account))
                .setExpiresAtEpochMs(epochMs() + Limits.TICKET_LIFETIME_MS)
                .setAvatarHash(Tickets.avatarHash(saved.getAvatar()))
                .setAvatarSeat(saved.getSeat());
        return Optional.of(Grant.newBuilder()
                .setTicket(Tickets.issue(ticket, issuer))
                .setSavedAvatar(saved.getAvatar())
                .addAllMirrors(serving)
                .build());
    }
}
