package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Visit;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;

/** The tables of seats, avatars and visits, with the same conditions as the services' statements have. */
public final class SimAvatars {
    /** An account's newest seat, and the world that holds its avatar, or 0. */
    public record Seat(long number, long world) {}

    private static final Seat NONE = new Seat(0, 0);

    private final Map<Long, AvatarSave> avatars = new HashMap<>();
    private final Map<Long, Seat> seats = new HashMap<>();
    private final Map<Long, Visit> visits = new HashMap<>();

    SimAvatars() {}

    public AvatarSave avatar(long account) {
        return avatars.getOrDefault(account, AvatarSave.getDefaultInstance());
    }

    public Seat seat(long account) {
        return seats.getOrDefault(account, NONE);
    }

    public long playedUs(long account) {
        return visits.values().stream()
                .filter(visit -> visit.getAccount() == account)
                .mapToLong(Visit::getPlayedUs)
                .sum();
    }

    /** Empty while another world holds the avatar. */
    OptionalLong nextSeat(long account, long world) {
        Seat seat = seat(account);
        if (seat.world != 0 && seat.world != world) {
            return OptionalLong.empty();
        }
        seats.put(account, new Seat(seat.number + 1, world));
        return OptionalLong.of(seat.number + 1);
    }

    /** Returns whether the avatar was kept. */
    public boolean save(long world, AvatarSave save) {
        meter(save.getVisit());
        seats.replace(save.getAccount(), new Seat(save.getSeat(), world), new Seat(save.getSeat(), 0));
        boolean newer = !save.getAvatar().isEmpty()
                && save.getSeat() > avatar(save.getAccount()).getSeat();
        if (newer) {
            avatars.put(save.getAccount(), save);
        }
        return newer;
    }

    void freeAll(long world) {
        seats.replaceAll((account, seat) -> seat.world == world ? new Seat(seat.number, 0) : seat);
    }

    void meter(Visit visit) {
        visits.merge(visit.getId(), visit, (old, next) -> next.getPlayedUs() > old.getPlayedUs() ? next : old);
    }
}
