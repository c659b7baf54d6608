package dev.ems.auth.ticket;

import dev.ems.auth.account.Account;
import dev.ems.auth.avatar.AvatarStore;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.work.EngineLoop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.ticket.Tickets;
import java.security.SecureRandom;
import java.util.List;

/** Lists a world's mirrors and issues tickets. A world's own capacity is the referees' to enforce. */
public final class TicketOffice {
    private final Assignments assignments = new Assignments();
    private final SecureRandom random = new SecureRandom();
    private final Worlds worlds;
    private final Grid grid;
    private final AvatarStore avatars;
    private final Signatures.Signer signer;

    public TicketOffice(Worlds worlds, Grid grid, AvatarStore avatars, Signatures.Signer signer) {
        this.worlds = worlds;
        this.grid = grid;
        this.avatars = avatars;
        this.signer = signer;
    }

    /** An empty world name stands for the game's oldest world. */
    public MirrorList mirrors(String worldName, String game) {
        WorldDefinition world = worldName.isEmpty() ? oldestOf(game) : named(worldName);
        String running = world.getSettings().getGame();
        if (!game.isEmpty() && !game.equals(running)) {
            throw new Refused(
                    Cause.GAME_MISMATCH,
                    "the world '" + world.getName() + "' runs the game '" + running + "', not " + quoted(game));
        }
        return MirrorList.newBuilder()
                .setWorld(world.getName())
                .addAllMirrors(addresses(serving(world)))
                .build();
    }

    public Grant issue(Account account, TicketRequest request) {
        if (request.getPublicKey().size() != Signatures.KEY_BYTES) {
            throw new Refused(Cause.INVALID_REQUEST, "a ticket needs the client's 32-byte Ed25519 public key");
        }
        WorldDefinition world = named(request.getWorld());
        List<MirrorEntry> ranked = assignments.assign(serving(world), request, EngineLoop.nowUs());
        AvatarStore.Seat seat =
                avatars.nextSeat(account.id(), world.getSettings().getGame());
        TicketBody.Builder body = TicketBody.newBuilder()
                .setAccount(account.id())
                .setName(account.name())
                .setWorld(world.getId())
                .setSession(random.nextLong())
                .setPublicKey(request.getPublicKey())
                .setSeat(seat.number())
                .setExpiresAtEpochMs(System.currentTimeMillis() + Limits.TICKET_LIFETIME_MS)
                .setAvatarHash(Tickets.avatarHash(seat.avatar()))
                .setAvatarSeat(seat.avatarSeat());
        return Grant.newBuilder()
                .setTicket(Tickets.issue(body, signer))
                .setSavedAvatar(seat.avatar())
                .addAllMirrors(addresses(ranked))
                .build();
    }

    /** How many mirrors serve at least one world, as far as this replica can see. */
    public long servingMirrors() {
        return grid.mirrors().stream()
                .filter(mirror -> mirror.worlds().stream().anyMatch(MirrorEntry.Hosted::serving))
                .count();
    }

    private WorldDefinition named(String name) {
        return worlds.named(name)
                .orElseThrow(() -> new Refused(Cause.UNKNOWN_WORLD, "there is no world named " + quoted(name)));
    }

    private WorldDefinition oldestOf(String game) {
        return worlds.oldestOf(game).orElseThrow(() -> {
            List<String> games = worlds.games();
            return new Refused(
                    Cause.UNKNOWN_WORLD,
                    "no world runs the game " + quoted(game) + "; this cluster runs "
                            + (games.isEmpty() ? "none yet" : String.join(", ", games)));
        });
    }

    private List<MirrorEntry> serving(WorldDefinition world) {
        List<MirrorEntry> serving = grid.mirrors().stream()
                .filter(mirror -> mirror.serves(world.getId()))
                .toList();
        if (serving.isEmpty()) {
            throw new Refused(
                    Cause.UNAVAILABLE, "no mirror serves the world '" + world.getName() + "' now; try again shortly");
        }
        return serving;
    }

    private static List<MirrorAddress> addresses(List<MirrorEntry> mirrors) {
        return mirrors.stream()
                .map(mirror -> MirrorAddress.newBuilder()
                        .setMirror(mirror.name())
                        .setAddress(mirror.playerAddress())
                        .build())
                .toList();
    }

    /** A caller's text can be longer than a gRPC trailer. */
    private static String quoted(String name) {
        return "'" + (name.length() > 64 ? name.substring(0, 64) + "..." : name) + "'";
    }
}
