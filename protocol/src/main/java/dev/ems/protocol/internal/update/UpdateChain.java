package dev.ems.protocol.internal.update;

import dev.ems.protocol.internal.crypto.Signatures;
import java.util.ArrayDeque;
import java.util.List;

/** Signs one session's updates. It refuses to sign a round twice, which is what keeps an honest player safe. */
public final class UpdateChain {
    private final SigningSession author;
    private final Signatures.Signer signer;
    private final int repeats;
    private final ArrayDeque<Update> recent = new ArrayDeque<>();
    private final ArrayDeque<UpdateHash> before = new ArrayDeque<>();
    private UpdateHash head;
    private long lastRound = -1;

    public UpdateChain(SigningSession author, Signatures.Signer signer, int repeats, UpdateHash previous) {
        this.author = author;
        this.signer = signer;
        this.repeats = repeats;
        this.head = previous;
    }

    public SignedUpdates sign(long round, byte[] input) {
        if (round <= lastRound) {
            throw new IllegalStateException(
                    "round " + round + " is not after round " + lastRound + ", which is signed");
        }
        lastRound = round;
        Update update = new Update(round, input);
        byte[] message = author.message(head, update);
        recent.addLast(update);
        before.addLast(head);
        head = UpdateHash.of(message);
        if (recent.size() > repeats + 1) {
            recent.removeFirst();
            before.removeFirst();
        }
        return new SignedUpdates(before.getFirst(), List.copyOf(recent), signer.sign(message));
    }

    public long lastRound() {
        return lastRound;
    }
}
