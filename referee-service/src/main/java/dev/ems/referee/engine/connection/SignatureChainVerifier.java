package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Checks the signatures on one player's updates.
 *
 * <p>Checking each would be most of a referee's work. Checking a sample would be cheap, but a player could leave the others
 * unsigned, and deny them later. What makes a sample enough is the chain: each update holds the hash of the one before, so a
 * good signature on the newest vouches for all that led to it. The link's encryption has shown already who sent them.
 *
 * <p>So an update that continues the chain is let in on trust, and one signature a second is checked. At a gap in the chain
 * nothing later will vouch for the trusted updates, so their own signature is checked then. If that is false, they have
 * moved the sender's avatar for up to a second, and the sender is removed.
 */
final class SignatureChainVerifier {
    private static final long EVERY_US = 1_000_000;

    private final SigningSession author;
    private final Signatures.Verifier key;
    private final Runnable onForgery;
    private boolean checkEach;
    private UpdateHash head = UpdateHash.NONE;
    private List<UpdateHash> lastHashes = List.of();
    private List<Update> lastUpdates = List.of();
    private long headRound = -1;
    /** The newest run, while no checked signature covers it. */
    private @Nullable SignedUpdates trusted;

    private long dueAtUs = Long.MIN_VALUE;

    /** {@code onForgery} runs if updates that were let in turn out to have no signature. */
    SignatureChainVerifier(SigningSession author, Signatures.Verifier key, boolean checkEach, Runnable onForgery) {
        this.author = author;
        this.key = key;
        this.checkEach = checkEach;
        this.onForgery = onForgery;
    }

    /** The hash of each update, or null if the run is to be dropped. */
    @Nullable
    List<UpdateHash> admit(SignedUpdates run, long nowUs) {
        List<UpdateHash> hashes = hashesOf(run);
        boolean newer = run.newest().round() > headRound;
        boolean continues = newer && (run.previous().equals(head) || hashes.contains(head));
        if (continues && !checkEach && nowUs < dueAtUs) {
            trusted = run;
        } else {
            boolean signed = run.verify(author, key) != null;
            if (newer && trusted != null && !(signed && continues) && trusted.verify(author, key) == null) {
                checkEach = true;
                onForgery.run();
            }
            trusted = newer ? null : trusted;
            if (!signed) {
                return null;
            }
            dueAtUs = newer ? nowUs + EVERY_US : dueAtUs;
        }
        if (newer) {
            head = hashes.get(hashes.size() - 1);
            headRound = run.newest().round();
            lastHashes = hashes;
            lastUpdates = run.updates();
        }
        return hashes;
    }

    /** The usual run is the last one moved on by one update, and only that needs hashing. */
    private List<UpdateHash> hashesOf(SignedUpdates run) {
        int count = run.updates().size();
        boolean usual =
                count > 1 && count == lastUpdates.size() && run.previous().equals(lastHashes.get(0));
        for (int i = 1; usual && i < count; i++) {
            Update repeat = run.updates().get(i - 1);
            usual = repeat.round() == lastUpdates.get(i).round()
                    && Arrays.equals(repeat.input(), lastUpdates.get(i).input());
        }
        if (!usual) {
            return run.hashes(author);
        }
        List<UpdateHash> hashes = new ArrayList<>(count);
        for (int i = 1; i < count; i++) {
            hashes.add(lastHashes.get(i));
        }
        hashes.add(author.hash(head, run.newest()));
        return hashes;
    }
}
