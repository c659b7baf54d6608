package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Goes quiet for as long as a direct link allows, and then reveals that it had made other moves than were guessed. */
public final class SuppressUpdate extends Cheat {
    private static final int CYCLE = 20;
    private static final int QUIET = 5;

    private final List<Run> withheld = new ArrayList<>();

    private static boolean suppresses(long round) {
        return round % CYCLE < QUIET;
    }

    @Override
    protected byte[] choose(long round, byte[] honest) {
        if (!isReady() || !suppresses(round)) {
            return honest;
        }
        cheated();
        return otherThan(honest);
    }

    @Override
    long act() {
        if (lastRound() % CYCLE > QUIET && !withheld.isEmpty()) {
            List<Run> revealed = List.copyOf(withheld);
            withheld.clear();
            revealed.forEach(run -> insider().extras().send(run, nowUs()));
        }
        return Long.MAX_VALUE;
    }

    @Override
    public Mpr toReferee(Mpr honest) {
        Run run = honest.run();
        if (run == null || !isReady()) {
            return honest;
        }
        if (isQuiet()) {
            withheld.add(run);
            return honest.withRun(null);
        }
        return honest.withRun(withoutRepeats(run));
    }

    /** A repeat could bring a withheld update to the referee in time, which would be no cheat. */
    private Run withoutRepeats(Run run) {
        List<UpdateHash> hashes = requireNonNull(run.verify(
                insider().author(),
                insider().signatures().verifier(insider().signer().publicKey())));
        return hashes.size() == 1
                ? run
                : new Run(hashes.get(hashes.size() - 2), List.of(run.newest()), run.signature());
    }

    @Override
    public @Nullable Mpp toPeer(int peer, Mpp honest) {
        return isQuiet() ? null : honest;
    }

    private boolean isQuiet() {
        return isReady() && suppresses(lastRound());
    }
}
