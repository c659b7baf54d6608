package dev.ems.auth.ticket;

import static java.util.Objects.requireNonNull;

import dev.ems.auth.account.StoredAccount;
import dev.ems.auth.avatar.AvatarStore;
import dev.ems.auth.world.PlayerWorlds;
import dev.ems.auth.world.WorldStarter;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.work.EngineLoop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.storage.WorldFailures;
import dev.ems.protocol.internal.ticket.Tickets;
import java.security.SecureRandom;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Finds a player's world, lists its mirrors and issues tickets. A world's own capacity is the referees' to enforce. */
public final class TicketIssuer {
    private final MirrorAssigner assignments = new MirrorAssigner();
    private final SecureRandom random = new SecureRandom();
    private final WorldStore worlds;
    private final ServiceDirectory directoryService;
    private final MirrorCalls mirrors;
    private final AvatarStore avatars;
    private final WorldStarter starter;
    private final Supplier<Signatures.Signer> signer;

    public TicketIssuer(
            WorldStore worlds,
            ServiceDirectory directoryService,
            MirrorCalls mirrors,
            AvatarStore avatars,
            WorldStarter starter,
            Supplier<Signatures.Signer> signer) {
        this.worlds = worlds;
        this.directoryService = directoryService;
        this.mirrors = mirrors;
        this.avatars = avatars;
        this.starter = starter;
        this.signer = signer;
    }

    public MirrorList mirrors(StoredAccount account, MirrorsRequest request) {
        List<MirrorEntry> directory = directoryService.mirrors();
        List<StoredWorld> served =
                served(candidates(account, request.getWorld(), request.getCode(), request.getGame()), directory);
        return MirrorList.newBuilder()
                .addAllMirrors(addresses(directory.stream()
                        .filter(mirror -> served.stream().anyMatch(world -> mirror.serves(world.id())))
                        .toList()))
                .build();
    }

    public Grant issue(StoredAccount account, TicketRequest request) {
        if (request.getPublicKey().size() != Signatures.KEY_BYTES) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a ticket needs the client's 32-byte Ed25519 public key");
        }
        List<MirrorEntry> directory = directoryService.mirrors();
        List<StoredWorld> served =
                served(candidates(account, request.getWorld(), request.getCode(), request.getGame()), directory);
        long holding = avatars.holder(account.id(), served.get(0).game())
                .map(AvatarStore.Holder::world)
                .orElse(0L);
        StoredWorld world = served.stream()
                .filter(candidate -> candidate.id() == holding)
                .findAny()
                .orElseGet(() -> assignments.choose(served, directory, request, EngineLoop.nowUs()));
        worlds.want(List.of(world.id()));
        AvatarStore.Seat seat = avatars.nextSeat(account.id(), world.game(), world.id())
                .orElseThrow(() -> askToLetGo(account, world.game()));
        List<MirrorEntry> ranked = assignments.assign(
                directory.stream().filter(mirror -> mirror.serves(world.id())).toList(), request, EngineLoop.nowUs());
        TicketBody.Builder body = TicketBody.newBuilder()
                .setAccount(account.id())
                .setName(account.name())
                .setWorld(world.id())
                .setSession(random.nextLong())
                .setPublicKey(request.getPublicKey())
                .setSeat(seat.number())
                .setExpiresAtEpochMs(System.currentTimeMillis() + Limits.TICKET_LIFETIME_MS)
                .setAvatarHash(Tickets.avatarHash(seat.avatar()))
                .setAvatarSeat(seat.avatarSeat())
                .setOpening(world.opening());
        return Grant.newBuilder()
                .setTicket(Tickets.issue(body, signer.get()))
                .setSavedAvatar(seat.avatar())
                .addAllMirrors(addresses(ranked))
                .setWorld(world.name())
                .build();
    }

    private RefusedException askToLetGo(StoredAccount account, String game) {
        avatars.holder(account.id(), game).ifPresent(holder -> {
            worlds.want(List.of(holder.world()));
            mirrors.direct(Directive.newBuilder()
                    .setWorld(holder.world())
                    .setRelease(Release.newBuilder().setAccount(account.id()).setSeat(holder.seat()))
                    .build());
        });
        return new RefusedException(
                Cause.NOT_YET, "the avatar's last world has not handed it over yet; try again shortly");
    }

    /** How many mirrors serve at least one world, as far as this replica can see. */
    public long servingMirrors() {
        return directoryService.mirrors().stream()
                .filter(mirror -> mirror.worlds().stream().anyMatch(MirrorEntry.Hosted::serving))
                .count();
    }

    /** Never empty. */
    private List<StoredWorld> candidates(StoredAccount account, String name, String code, String game) {
        if (name.isEmpty() && code.isEmpty()) {
            List<StoredWorld> open = worlds.openTo(0, game);
            if (open.isEmpty()) {
                throw PlayerWorlds.noWorldOf(game, worlds);
            }
            return open;
        }
        StoredWorld world = code.isEmpty()
                ? worlds.named(name)
                : worlds.withCode(code)
                        .orElseThrow(() -> new RefusedException(Cause.UNKNOWN_WORLD, "no world has that code"));
        if (code.isEmpty() && world.plan().isPrivate() && world.owner() != account.id()) {
            throw WorldStore.unknown(name);
        }
        if (world.state() == StoredWorld.State.CLOSING) {
            throw new RefusedException(Cause.WORLD_CLOSED, "the world '" + world.name() + "' has been closed");
        }
        if (!game.equals(world.game())) {
            throw new RefusedException(
                    Cause.GAME_MISMATCH,
                    "the world '" + world.name() + "' runs the game '" + world.game() + "', not "
                            + WorldStore.quoted(game));
        }
        return List.of(world);
    }

    /** Those that are being served. Where none of them has a seat, it first wakes one that sleeps. */
    private List<StoredWorld> served(List<StoredWorld> candidates, List<MirrorEntry> directory) {
        Map<Boolean, List<StoredWorld>> split = candidates.stream()
                .collect(Collectors.partitioningBy(world -> world.state() == StoredWorld.State.AWAKE
                        && !world.servedBy(directory).isEmpty()));
        List<StoredWorld> served = requireNonNull(split.get(true));
        if (served.stream()
                .noneMatch(world ->
                        world.players(directory) < world.plan().settings().getCapacity())) {
            requireNonNull(split.get(false)).stream()
                    .filter(world -> world.justWoke() || world.state() == StoredWorld.State.ASLEEP)
                    .min(Comparator.comparing(StoredWorld::state))
                    .ifPresent(world -> {
                        if (world.state() == StoredWorld.State.ASLEEP) {
                            starter.wake(world, directory);
                        }
                        throw new RefusedException(
                                Cause.NOT_YET,
                                "no mirror serves the world '" + world.name() + "' yet; try again shortly");
                    });
        }
        if (candidates.stream().allMatch(world -> world.state() == StoredWorld.State.FAILED)) {
            Refusal closed = WorldFailures.refusal(
                    candidates.get(0).failure().orElseThrow().cause());
            throw new RefusedException(closed.getCause(), closed.getDetail());
        }
        if (served.isEmpty()) {
            throw new RefusedException(
                    Cause.UNAVAILABLE,
                    "no mirror serves the world '" + candidates.get(0).name() + "' now; try again shortly");
        }
        return served;
    }

    private static List<MirrorAddress> addresses(List<MirrorEntry> mirrors) {
        return mirrors.stream()
                .map(mirror -> MirrorAddress.newBuilder()
                        .setMirror(mirror.name())
                        .setAddress(mirror.playerAddress())
                        .build())
                .toList();
    }
}
