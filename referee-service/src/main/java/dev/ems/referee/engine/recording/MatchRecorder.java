package dev.ems.referee.engine.recording;

import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.referee.engine.bucket.ConfirmationQueue;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Cuts the rounds into segments, on the oldest member. If that dies, its last few seconds are missing. */
public final class MatchRecorder<A extends Record, I extends Record> {
    private static final long SEGMENT_US = 4_000_000;
    private static final int SEGMENT_BYTES = 4 << 20;
    private static final int ROUNDS_BETWEEN_FRAMES = 4;

    private final WorldDefinition world;
    private final GameRules<A, I> rules;
    private final Consumer<Segment> store;
    private final WorldState<A, I> state;
    private final Membership membership;
    private final ConfirmationQueue confirmations;
    private Segment.@Nullable Builder open;
    private int bytes;

    public MatchRecorder(
            WorldDefinition world,
            GameRules<A, I> rules,
            Consumer<Segment> store,
            WorldState<A, I> state,
            Membership membership,
            ConfirmationQueue confirmations) {
        this.world = world;
        this.rules = rules;
        this.store = store;
        this.state = state;
        this.membership = membership;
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
                && membership.isOldest()
                && !state.players().isEmpty()) {
            bytes = 0;
            open = Segment.newBuilder()
                    .setFormat(RecordingFile.FORMAT)
                    .setWorld(world.getName())
                    .setGameVersion(rules.spec().version())
                    .setRandomSeed(BucketRunner.randomSeedOf(world))
                    .setStart(new SnapshotCodec<>(rules).take(state));
        }
    }

    private void addFrame(Segment.Builder segment) {
        Segment.Frame.Builder frame = segment.addFramesBuilder().setRound(state.round());
        for (PlayerState<A, I> player : state.players()) {
            frame.addDots(player.dot());
            segment.putNames(player.id(), player.identity().getName());
            segment.putAccounts(player.id(), player.identity().getAccount());
        }
        membership.members().forEach(member -> segment.putMirrors(member.getId(), member.getMirror()));
    }

    /** Ends the segment, and stores it once its rounds are confirmed. */
    public void flush() {
        if (open != null && open.getRoundsCount() > 0) {
            Segment segment = open.build();
            confirmations.after(state.round(), () -> store.accept(segment));
        }
        open = null;
    }
}
