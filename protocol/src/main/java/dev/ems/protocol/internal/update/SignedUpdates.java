package dev.ems.protocol.internal.update;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An update with its signature, after repeats of the ones just before it. Each update's signed bytes hold the hash of
 * the previous one, so the last signature vouches for the whole run and the repeats need none of their own.
 *
 * <pre>
 * u8        count, 1 to 4
 * 16 bytes  hash of the update before the first
 * count ×   varint round (after the first: rounds since the one before, less 1), block input
 * 64 bytes  signature of the last update
 * </pre>
 */
public record SignedUpdates(UpdateHash previous, List<Update> updates, byte[] signature) {

    public Update newest() {
        return updates.get(updates.size() - 1);
    }

    /** The hash of each update, or null if the signature is not the author's. */
    public @Nullable List<UpdateHash> verify(SigningSession author, Signatures.Verifier key) {
        List<UpdateHash> hashes = hashes(author);
        return key.verify(
                        author.message(updates.size() == 1 ? previous : hashes.get(hashes.size() - 2), newest()),
                        signature)
                ? hashes
                : null;
    }

    /** The hash of each update, whoever has signed it. */
    public List<UpdateHash> hashes(SigningSession author) {
        List<UpdateHash> hashes = new ArrayList<>(updates.size());
        UpdateHash link = previous;
        for (Update update : updates) {
            link = author.hash(link, update);
            hashes.add(link);
        }
        return hashes;
    }

    /** The hash of the update for one round, if the run holds one and the signature is the author's. */
    public Optional<UpdateHash> proves(long round, SigningSession author, Signatures.Verifier key) {
        List<UpdateHash> hashes = verify(author, key);
        for (int i = 0; hashes != null && i < updates.size(); i++) {
            if (updates.get(i).round() == round) {
                return Optional.of(hashes.get(i));
            }
        }
        return Optional.empty();
    }

    public void write(WireWriter out) {
        out.u8(updates.size());
        previous.write(out);
        long next = 0;
        for (Update update : updates) {
            out.varint(update.round() - next).block(update.input());
            next = update.round() + 1;
        }
        out.raw(signature);
    }

    public static SignedUpdates read(WireReader in) {
        int count = in.count(Limits.RUN_UPDATES);
        if (count == 0) {
            throw RejectedException.malformed("a run without updates");
        }
        UpdateHash previous = UpdateHash.read(in);
        List<Update> updates = new ArrayList<>(count);
        long next = 0;
        for (int i = 0; i < count; i++) {
            long round = next + in.varint(Limits.MAX_ROUND - next);
            updates.add(new Update(round, in.block(Limits.INPUT_BYTES)));
            next = round + 1;
        }
        return new SignedUpdates(previous, updates, in.raw(Signatures.SIGNATURE_BYTES));
    }

    public ByteString toByteString() {
        WireWriter out = new WireWriter();
        write(out);
        return out.toByteString();
    }

    public static SignedUpdates parse(ByteString bytes) {
        WireReader in = new WireReader(bytes.toByteArray());
        SignedUpdates run = read(in);
        in.expectEnd();
        return run;
    }
}
