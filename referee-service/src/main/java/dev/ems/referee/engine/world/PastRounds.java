package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.proto.PastRound;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The avatars and entities after each recent round, oldest first, for rewinding. Immutable, so copies of a state share it. */
record PastRounds<A extends Record>(List<Frame<A>> frames) {
    /** The public state after one round. */
    record Frame<A>(long round, Map<Integer, A> avatars, Map<Long, Entity<?>> entities, long storedBytes) {}

    /** An instant, as the two rounds around it. */
    record Moment<A>(Frame<A> from, Frame<A> to, double part) {}

    /** With the round that has just run, and without those that no claim can reach. */
    PastRounds<A> plus(WorldState<A, ?> state, Duration bound, RoundOutcome outcome) {
        Map<Integer, A> avatars = new LinkedHashMap<>();
        long bytes = state.entityBytes;
        for (PlayerState<A, ?> player : state.players.values()) {
            avatars.put(player.id, player.avatar);
            bytes += player.avatarBytes + Long.BYTES;
        }
        List<Frame<A>> kept = new ArrayList<>(frames);
        kept.add(new Frame<>(state.round, avatars, new LinkedHashMap<>(state.entities), bytes));
        long reachUs = (bound.toMillis() + ViewLag.FRAME_MS) * 1000 + state.schedule.lengthUs(state.round + 1);
        long oldest = state.schedule.roundAfter(state.round, -reachUs) - 1;
        long total = kept.stream().mapToLong(Frame::storedBytes).sum();
        while (!kept.isEmpty() && (kept.get(0).round < oldest || total > Limits.REWIND_BYTES)) {
            if (kept.get(0).round >= oldest) {
                outcome.fault(GameFailure.badValue(
                        "rewind",
                        "the past rounds would take over " + Limits.REWIND_BYTES
                                + " bytes, so fewer are kept than the bound asks for"));
            }
            total -= kept.remove(0).storedBytes;
        }
        return new PastRounds<>(kept);
    }

    /** The nearest moment that is kept, or null if none is. */
    @Nullable
    Moment<A> at(long worldUs, RoundSchedule schedule) {
        long round = schedule.roundAt(worldUs);
        return frames.isEmpty()
                ? null
                : new Moment<>(
                        frame(round - 1),
                        frame(round),
                        (worldUs - schedule.closesAtUs(round - 1)) / (double) schedule.lengthUs(round));
    }

    private Frame<A> frame(long round) {
        return frames.get((int) Math.max(0, Math.min(frames.size() - 1, round - frames.get(0).round)));
    }

    List<PastRound> encode(GameRules<A, ?> rules) {
        List<PastRound> encoded = new ArrayList<>();
        for (Frame<A> frame : frames) {
            PastRound.Builder round =
                    PastRound.newBuilder().setRound(frame.round).setStoredBytes(frame.storedBytes);
            frame.avatars.forEach((id, avatar) -> round.addAvatarsBuilder()
                    .setPlayer(id)
                    .setAvatar(ByteString.copyFrom(rules.avatars().encode(avatar))));
            frame.entities
                    .values()
                    .forEach(entity -> round.addEntities(
                            SnapshotCodec.describe(entity, rules.records().encode(entity.state()))));
            encoded.add(round.build());
        }
        return encoded;
    }

    static <A extends Record> PastRounds<A> decode(List<PastRound> encoded, GameRules<A, ?> rules) {
        List<Frame<A>> frames = new ArrayList<>();
        for (PastRound round : encoded) {
            Frame<A> frame =
                    new Frame<>(round.getRound(), new LinkedHashMap<>(), new LinkedHashMap<>(), round.getStoredBytes());
            round.getAvatarsList()
                    .forEach(avatar -> frame.avatars.put(
                            avatar.getPlayer(),
                            rules.avatars().decode(avatar.getAvatar().toByteArray())));
            round.getEntitiesList()
                    .forEach(entity ->
                            frame.entities.put(entity.getId(), rules.records().decodeEntity(entity)));
            frames.add(frame);
        }
        return new PastRounds<>(frames);
    }
}
