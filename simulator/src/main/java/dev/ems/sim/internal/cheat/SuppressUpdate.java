package dev.ems.sim.internal.cheat;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Goes quiet for as long as a direct link allows, and then reveals that it had made other moves than were guessed. */
public final class SuppressUpdate extends Cheat {
    private static final int CYCLE = 20;
    private static final int QUIET = 5;

    private final List<SignedUpdates> withheld = new ArrayList<>();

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
            List<SignedUpdates> revealed = List.copyOf(withheld);
            withheld.clear();
            revealed.forEach(run -> secrets().extras().send(run, nowUs()));
        }
        return Long.MAX_VALUE;
    }

    @Override
    public PlayerToReferee toReferee(PlayerToReferee honest) {
        SignedUpdates run = honest.run();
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
    private SignedUpdates withoutRepeats(SignedUpdates run) {
        List<UpdateHash> hashes = requireNonNull(run.verify(
                secrets().author(),
                secrets().signatures().verifier(secrets().signer().publicKey())));
        return hashes.size() == 1
                ? run
                : new SignedUpdates(hashes.get(hashes.size() - 2), List.of(run.newest()), run.signature());
    }

    @Override
    public @Nullable PeerMessage toPeer(int peer, PeerMessage honest) {
        return isQuiet() ? null : honest;
    }

    private boolean isQuiet() {
        return isReady() && suppresses(lastRound());
    }
}
