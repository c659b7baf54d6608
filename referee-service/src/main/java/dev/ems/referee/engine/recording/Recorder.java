package dev.ems.referee.engine.recording;

import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.bucket.Confirmations;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts the rounds into segments, on the oldest member. If that dies, its last few seconds are missing. */
public final class Recorder<A extends Record, I extends Record> {
    private static final long SEGMENT_US = 4_000_000;
    private static final int SEGMENT_BYTES = 4 << 20;
    private static final int ROUNDS_BETWEEN_FRAMES = 4;

    private final Context<A, I> context;
    private final WorldState<A, I> state;
    private final Roster roster;
    private final Confirmations confirmations;
    private Segment.@Nullable Builder open;
    private int bytes;

    public Recorder(Context<A, I> context, WorldState<A, I> state, Roster roster, Confirmations confirmations) {
        this.context = context;
        this.state = state;
        this.roster = roster;
        this.confirmations = confirmations;
    }

    /** Call after each round. */
    public void ran(List<Batch> bucket, long hash) {
        Segment.Builder segment = open;
        if (segment != null) {
            segment.addRoundsBuilder().addAllBucket(bucket).setHash(hash);
            bytes += bucket.stream().mapToInt(Batch::getSerializedSize).sum();
            if (state.round() % ROUNDS_BETWEEN_FRAMES == 0) {
                addFrame(segment);
            }
            if (bytes > SEGMENT_BYTES
                    || state.round()
                            >= state.schedule().roundAfter(segment.getStart().getRound(), SEGMENT_US - 1)) {
                flush();
            }
        }
        if (open == null
                && state.settings().getRecordUs() > 0
                && roster.isOldest()
                && !state.players().isEmpty()) {
            bytes = 0;
            open = Segment.newBuilder()
                    .setFormat(RecordingFile.FORMAT)
                    .setWorld(context.world().getName())
                    .setGameVersion(context.rules().spec().version())
                    .setDice(context.dice())
                    .setStart(new Snapshots<>(context.rules()).take(state));
        }
    }

    private void addFrame(Segment.Builder segment) {
        Segment.Frame.Builder frame = segment.addFramesBuilder().setRound(state.round());
        for (Resident<A, I> player : state.players()) {
            frame.addDots(player.dot());
            segment.putNames(player.id(), player.identity().getName());
        }
        roster.members().forEach(member -> segment.putMirrors(member.getId(), member.getMirror()));
    }

    /** Ends the segment, and stores it once its rounds are confirmed. */
    public void flush() {
        if (open != null && open.getRoundsCount() > 0) {
            Segment segment = open.build();
            confirmations.after(state.round(), () -> context.output().record(segment));
        }
        open = null;
    }
}
