package dev.ems.protocol.internal.update;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** The signed updates that arrived from one player: kept as proof, and listed for the next witness report. */
public final class UpdateLog {
    private static final int ROUNDS = Limits.HISTORY_ROUNDS;
    /** How many runs on each side of a round are searched for a fork. With their repeats they span a run's length. */
    private static final int NEARBY_RUNS = Limits.RUN_UPDATES;

    /** The runs' bytes, in one slot for each round. As objects they would take four times as much, and keep the collector busy. */
    private byte[] slots = {};

    private final long[] rounds = new long[ROUNDS];
    private final WireWriter scratch = new WireWriter();
    private final List<WitnessReport.Sighting> unreported = new ArrayList<>();
    private long newest = -1;
    private UpdateHash newestHash = UpdateHash.NONE;

    /** Adds an update of a run. Returns false if its round has one already. */
    public boolean add(long round, UpdateHash hash, SignedUpdates run) {
        if (holds(round)) {
            return false;
        }
        keep(round, run);
        if (round > newest) {
            newest = round;
            newestHash = hash;
        }
        if (unreported.size() < Limits.HISTORY_ROUNDS) {
            unreported.add(new WitnessReport.Sighting(round, hash));
        }
        return true;
    }

    /** Whether a run brings nothing new, so that its signature need not be checked. */
    public boolean holdsAll(SignedUpdates run) {
        for (Update update : run.updates()) {
            if (!holds(update.round())) {
                return false;
            }
        }
        return true;
    }

    /** Whether a run only adds to the newest update held. That is the usual case, and needs no search for a fork. */
    public boolean isContinuedBy(SignedUpdates run, List<UpdateHash> hashes) {
        return isEmpty()
                || hashes.contains(newestHash)
                || (run.previous().equals(newestHash) && run.updates().get(0).round() > newest);
    }

    /** A fork between a run and those held. Neither's signature need have been checked. */
    public Optional<ChainFork> forkWith(SignedUpdates run, SigningSession author, Signatures.Verifier key) {
        List<SignedUpdates> runs = new ArrayList<>(around(run.newest().round()));
        runs.add(run);
        return ChainFork.among(runs, author)
                .filter(unused -> run.verify(author, key) != null)
                .flatMap(unused -> ChainFork.find(runs, author, key));
    }

    /** The runs held for a round and for the nearest ones on both sides of it, however far off those are. */
    public List<SignedUpdates> around(long round) {
        List<SignedUpdates> runs = new ArrayList<>();
        long oldest = Math.max(0, newest - ROUNDS + 1);
        for (long at = Math.min(round, newest); at >= oldest && runs.size() <= NEARBY_RUNS; at--) {
            if (isKept(at)) {
                runs.add(runAt(at));
            }
        }
        int wanted = runs.size() + NEARBY_RUNS;
        for (long at = Math.max(round + 1, oldest); at <= newest && runs.size() < wanted; at++) {
            if (isKept(at)) {
                runs.add(runAt(at));
            }
        }
        return runs;
    }

    private SignedUpdates runAt(long round) {
        return SignedUpdates.read(
                new WireReader(Arrays.copyOfRange(slots, offsetOf(round), offsetOf(round) + slots.length / ROUNDS)));
    }

    private void keep(long round, SignedUpdates run) {
        scratch.clear();
        run.write(scratch);
        int width = slots.length / ROUNDS;
        if (scratch.size() > width) {
            byte[] wider = new byte[ROUNDS * (scratch.size() + 4)];
            for (int slot = 0; slot < ROUNDS; slot++) {
                System.arraycopy(slots, slot * width, wider, slot * (wider.length / ROUNDS), width);
            }
            slots = wider;
        }
        rounds[(int) (round % ROUNDS)] = round + 1;
        scratch.copyTo(slots, offsetOf(round));
    }

    private int offsetOf(long round) {
        return (int) (round % ROUNDS) * (slots.length / ROUNDS);
    }

    private boolean isKept(long round) {
        return round >= 0 && rounds[(int) (round % ROUNDS)] == round + 1;
    }

    private boolean holds(long round) {
        return isKept(round) || round <= newest - ROUNDS;
    }

    public boolean isEmpty() {
        return newest < 0;
    }

    public boolean hasUnreported() {
        return !unreported.isEmpty();
    }

    /** The run that brought a round's update; empty once it is too old. */
    public ByteString proof(long round) {
        return isKept(round) ? runAt(round).toByteString() : ByteString.EMPTY;
    }

    /** Writes a report's section on this player. */
    public void report(WireWriter out, int player, long delayUs) {
        WitnessReport.write(out, player, delayUs, unreported);
        unreported.clear();
    }
}
