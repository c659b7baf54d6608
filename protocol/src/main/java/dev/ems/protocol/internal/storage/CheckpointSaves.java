package dev.ems.protocol.internal.storage;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.PlayerSnapshot;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The saves that go into one transaction with a checkpoint. An avatar that was saved on its own could be newer than the
 * world's checkpoint, and whatever it had been given since would then be in both.
 */
public final class CheckpointSaves {
    private CheckpointSaves() {}

    /** For a world that goes on: the avatars of those who have left, and the seats that it has revoked. */
    public static List<AvatarSave> ofLeavers(Snapshot checkpoint) {
        return ofLeavers(checkpoint, gone -> gone.getSavedAtUs() == 0);
    }

    /** With those whose saves have landed already, for a database that may have lost them. */
    public static List<AvatarSave> ofRecentLeavers(Snapshot checkpoint) {
        return ofLeavers(checkpoint, gone -> true);
    }

    /** Adds those of these leavers of whom the checkpoint knows nothing. */
    public static Snapshot withLeavers(Snapshot checkpoint, List<Departed> leavers) {
        Set<Long> known = Stream.concat(
                        checkpoint.getDepartedList().stream().map(Departed::getTicket),
                        checkpoint.getPlayersList().stream().map(PlayerSnapshot::getTicket))
                .map(ticket -> Tickets.bodyOf(ticket).getAccount())
                .collect(Collectors.toSet());
        return checkpoint.toBuilder()
                .addAllDeparted(leavers.stream()
                        .filter(gone ->
                                !known.contains(Tickets.bodyOf(gone.getTicket()).getAccount()))
                        .toList())
                .build();
    }

    /** The newest seat that the world knows of, for each account that is in it or has lately left. */
    public static List<AvatarSave> ofSeats(Snapshot checkpoint) {
        return List.copyOf(Stream.concat(ofEveryone(checkpoint).stream(), ofRecentLeavers(checkpoint).stream())
                .collect(Collectors.toMap(
                        AvatarSave::getAccount,
                        save -> save,
                        BinaryOperator.maxBy(Comparator.comparingLong(AvatarSave::getSeat))))
                .values());
    }

    private static List<AvatarSave> ofLeavers(Snapshot checkpoint, Predicate<Departed> which) {
        String game = checkpoint.getSettings().getGame();
        return Stream.concat(
                        checkpoint.getDepartedList().stream()
                                .filter(which)
                                .map(gone -> save(
                                        game,
                                        gone.getTicket(),
                                        gone.getAvatar(),
                                        ended(gone.getVisit(), gone.getReason().getDetail()))),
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
                                .map(player -> save(
                                        game,
                                        player.getTicket(),
                                        player.getAvatar(),
                                        ended(player.getVisit(), "the world has been closed"))))
                .toList();
    }

    private static Visit ended(Visit visit, String why) {
        return visit.toBuilder().setEnded(why).build();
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
