package dev.ems.protocol.internal.update;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;

/** The signed updates that arrived from one player: kept as proof, and listed for the next witness report. */
public final class UpdateLog {
    private final RoundRing<Run> runs = new RoundRing<>(Limits.HISTORY_ROUNDS);
    private final List<WitnessReport.Sighting> unreported = new ArrayList<>();
    private long newest = -1;

    /** Adds an update of a run whose signature has been checked. Returns false if its round has one already. */
    public boolean add(long round, UpdateHash hash, Run run) {
        if (holds(round)) {
            return false;
        }
        runs.put(round, run);
        newest = Math.max(newest, round);
        if (unreported.size() < Limits.HISTORY_ROUNDS) {
            unreported.add(new WitnessReport.Sighting(round, hash));
        }
        return true;
    }

    /** Whether a run brings nothing new, so that its signature need not be checked. */
    public boolean holdsAll(Run run) {
        for (Update update : run.updates()) {
            if (!holds(update.round())) {
                return false;
            }
        }
        return true;
    }

    private boolean holds(long round) {
        return runs.get(round) != null || round <= newest - runs.size();
    }

    public boolean isEmpty() {
        return newest < 0;
    }

    public boolean hasUnreported() {
        return !unreported.isEmpty();
    }

    /** The run that brought a round's update; empty once it is too old. */
    public ByteString proof(long round) {
        Run run = runs.get(round);
        return run == null ? ByteString.EMPTY : run.toByteString();
    }

    /** Writes a report's section on this player. */
    public void report(WireWriter out, int player, long delayUs) {
        WitnessReport.write(out, player, delayUs, unreported);
        unreported.clear();
    }
}
