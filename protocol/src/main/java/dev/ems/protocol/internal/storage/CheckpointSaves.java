package dev.ems.protocol.internal.storage;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.List;
import java.util.stream.Stream;

/**
 * The saves that go into one transaction with a checkpoint. An avatar that was saved on its own could be newer than the
 * world's checkpoint, and whatever it had been given since would then be in both.
 */
public final class CheckpointSaves {
    private CheckpointSaves() {}

    /** For a world that goes on: the avatars of those who have left, and the seats that it has revoked. */
    public static List<AvatarSave> ofLeavers(Snapshot checkpoint) {
        String game = checkpoint.getSettings().getGame();
        return Stream.concat(
                        checkpoint.getDepartedList().stream()
                                .filter(gone -> gone.getSavedAtUs() == 0)
                                .map(gone -> save(game, gone.getTicket(), gone.getAvatar(), gone.getVisit())),
                        checkpoint.getRevokedSeatsList().stream()
                                .map(revoked -> AvatarSave.newBuilder()
                                        .setAccount(revoked.getAccount())
                                        .setGame(game)
                                        .setSeat(revoked.getSeat())
                                        .build()))
                .toList();
    }

    /** For a world that has closed or failed: the avatars of its players too. */
    public static List<AvatarSave> ofEveryone(Snapshot checkpoint) {
        String game = checkpoint.getSettings().getGame();
        return Stream.concat(
                        ofLeavers(checkpoint).stream(),
                        checkpoint.getPlayersList().stream()
                                .map(player -> save(game, player.getTicket(), player.getAvatar(), player.getVisit())))
                .toList();
    }

    private static AvatarSave save(String game, Ticket ticket, SavedAvatar avatar, Visit visit) {
        TicketBody identity = Tickets.bodyOf(ticket);
        return AvatarSave.newBuilder()
                .setAccount(identity.getAccount())
                .setGame(game)
                .setSeat(identity.getSeat())
                .setAvatar(avatar.toByteString())
                .setVisit(visit)
                .build();
    }
}
