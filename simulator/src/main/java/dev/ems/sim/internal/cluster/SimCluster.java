package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Game;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.EventScheduler;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimNetwork;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/** One world with its mirrors, master and players, in virtual time. */
public final class SimCluster<A extends Record, I extends Record> {

    private static final long SLICE_US = 10_000;

    final SimBackend backend;
    final EventScheduler scheduler;
    final List<ClusterObserver> observers = new ArrayList<>();
    final SimDatabase database;
    final SplittableRandom random;
    final SimNetwork network;
    final GameRules<A, I> rules;
    final Signatures signatures;
    final Tickets tickets;
    final WorldDefinition world;
    final SimHost services;
    final SimMaster master;

    private final Map<String, SimMirror<A, I>> mirrors = new LinkedHashMap<>();
    private final List<SimClient<A, I>> clients = new ArrayList<>();

    /** Makes a cluster with no mirrors yet. Its services stand at the site given. */
    public SimCluster(
            Game<A, I> game,
            WorldSettings settings,
            Signatures signatures,
            DelayModel geography,
            int serviceSite,
            double driftPpm,
            long seed) {
        this(
                new SimBackend(signatures, geography, serviceSite, driftPpm, seed),
                new GameRules<>(game),
                settings,
                signatures);
    }

    private SimCluster(SimBackend backend, GameRules<A, I> rules, WorldSettings settings, Signatures signatures) {
        rules.requireFit(settings.getExchange());
        long id = backend.worlds.size() + 1L;
        this.backend = backend;
        this.scheduler = backend.scheduler;
        this.random = backend.random;
        this.network = backend.network;
        this.services = backend.services;
        this.tickets = backend.tickets;
        this.rules = rules;
        this.signatures = signatures;
        this.database = new SimDatabase(backend, id, observers);
        this.world = WorldDefinition.newBuilder()
                .setId(id)
                .setName(settings.getGame())
                .setSettings(WorldSettingsRules.checked(settings))
                .setSecret(ByteString.copyFrom(Hashes.randomBytes(random, 32)))
                .build();
        this.master = new SimMaster(this);
        backend.worlds.put(id, this);
    }

    /** Another world of the same game, with no mirrors yet. An account's avatar is in one of them at a time. */
    public SimCluster<A, I> addWorld() {
        return new SimCluster<>(backend, rules, world.getSettings(), signatures);
    }

    public SimBackend backend() {
        return backend;
    }

    /** Adds a mirror, which has yet to be started. */
    public SimMirror<A, I> addMirror(int site) {

        String name = "mirror-" + (mirrors.size() + 1);
        SimMirror<A, I> mirror =
                new SimMirror<>(this, name, network.addHost(SimHost.Kind.MIRROR, site, backend.driftPpm));
        mirrors.put(name, mirror);
        return mirror;
    }

    /** Starts a client on a new host. Clients of one name share an account. */
    public SimClient<A, I> join(String name, int site, JoinOptions options, CheatHooks hooks) {
        long account = backend.accounts.computeIfAbsent(name, unused -> backend.accounts.size() + 1L);
        SimClient<A, I> client = new SimClient<>(
                this, name, account, network.addHost(SimHost.Kind.PLAYER, site, backend.driftPpm), options, hooks);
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

    public void observe(ClusterObserver observer) {
        observers.add(observer);
    }

    /** Tells the observers of a move that a player has signed outside its engine, where they cannot see it. */
    public void noteSigned(SigningSession author, Update update) {
        observers.forEach(observer -> observer.signed(author, update));
    }

    /** The true state, as the first mirror that is serving has it. */
    public Optional<WorldState<A, I>> state() {
        return mirrors.values().stream()
                .filter(SimMirror::isServing)
                .flatMap(mirror -> mirror.engine().flatMap(RefereeEngine::state).stream())
                .findFirst();
    }

    public EventScheduler scheduler() {
        return scheduler;
    }

    public SimNetwork network() {
        return network;
    }

    public SimDatabase database() {
        return database;
    }

    public SimMaster master() {
        return master;
    }

    public SimHost services() {
        return services;
    }

    public GameRules<A, I> rules() {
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
        backend.grantor(SimGrantor.AUTH).setDown(down);
    }

    boolean isAuthDown() {
        return backend.grantor(SimGrantor.AUTH).isDown();
    }

    long epochMs() {
        return scheduler.nowUs() / 1000;
    }

    /** The preferred mirror, and then the others from the nearest to the furthest. */
    List<MirrorAddress> servingMirrors(SimHost client, String preferred) {
        return mirrors.values().stream()
                .filter(mirror -> !isAuthDown() && mirror.isServing())
                .sorted(Comparator.comparingLong(
                        mirror -> mirror.name().equals(preferred) ? -1 : network.delayUs(client, mirror.host())))
                .map(mirror -> MirrorAddress.newBuilder()
                        .setMirror(mirror.name())
                        .setAddress(mirror.name())
                        .build())
                .toList();
    }

    Optional<Grant> grant(long account, String name, byte[] publicKey, SimHost client, String preferred) {
        List<MirrorAddress> serving = servingMirrors(client, preferred);
        if (!backend.servicesReachDatabase() || serving.isEmpty() || database.isClosed()) {
            return Optional.empty();
        }
        OptionalLong seat = backend.avatars.nextSeat(account, world.getId());
        if (seat.isEmpty()) {
            askToLetGo(account);
            return Optional.empty();
        }
        AvatarSave saved = database.avatar(account);
        TicketBody.Builder ticket = TicketBody.newBuilder()
                .setAccount(account)
                .setName(name)
                .setWorld(world.getId())
                .setSession(random.nextLong())
                .setPublicKey(ByteString.copyFrom(publicKey))
                .setSeat(seat.getAsLong())
                .setExpiresAtEpochMs(epochMs() + Limits.TICKET_LIFETIME_MS)
                .setAvatarHash(Tickets.avatarHash(saved.getAvatar()))
                .setAvatarSeat(saved.getSeat());
        return Optional.of(Grant.newBuilder()
                .setTicket(Tickets.issue(ticket, backend.issuer))
                .setSavedAvatar(saved.getAvatar())
                .addAllMirrors(serving)
                .build());
    }

    boolean isHeldElsewhere(long account) {
        long holder = backend.avatars.seat(account).world();
        return holder != 0 && holder != world.getId();
    }

    private void askToLetGo(long account) {
        SimAvatars.Seat seat = backend.avatars.seat(account);
        Directive release = Directive.newBuilder()
                .setWorld(seat.world())
                .setRelease(Release.newBuilder().setAccount(account).setSeat(seat.number()))
                .build();
        requireNonNull(backend.worlds.get(seat.world())).mirrors().stream()
                .filter(SimMirror::isServing)
                .forEach(mirror -> mirror.sendFromServices(release));
    }
}
