package dev.ems.protocol.internal.exchange;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.wire.WireWriter;

/** Signs slips, and says whether two of them can both be an honest player's. */
public final class Slips {
    public static final int SALT_BYTES = 16;
    private static final int HASH_BYTES = 16;
    private static final int STEP_BITS = 24;

    private Slips() {}

    public static long eraOf(long turn) {
        return turn >>> STEP_BITS;
    }

    public static long firstTurnOf(long era) {
        return era << STEP_BITS;
    }

    public static SignedSlip sign(Slip slip, Author author, Signatures.Signer signer) {
        ByteString body = slip.toByteString();
        return SignedSlip.newBuilder()
                .setBody(body)
                .setSignature(ByteString.copyFrom(signer.sign(message(body, author))))
                .build();
    }

    public static boolean isSigned(SignedSlip slip, Author author, Signatures.Verifier key) {
        return key.verify(message(slip.getBody(), author), slip.getSignature().toByteArray());
    }

    /** Throws {@link Rejected} for what is neither a commitment nor a reveal. */
    public static Slip read(SignedSlip signed) {
        try {
            Slip slip = Slip.parseFrom(signed.getBody());
            boolean whole = slip.hasReveal()
                    ? slip.getCommitment().isEmpty()
                    : slip.getCommitment().size() == Signatures.KEY_BYTES;
            if (whole
                    && slip.getTurn() > 0
                    && slip.getIndex() >= 0
                    && signed.getBody().size() <= Limits.SLIP_BYTES) {
                return slip;
            }
            throw Rejected.malformed("a slip that is out of range");
        } catch (InvalidProtocolBufferException e) {
            throw Rejected.malformed("a slip that cannot be read");
        }
    }

    /** What a witness reports of a slip. */
    public static ByteString hash(SignedSlip slip) {
        return ByteString.copyFrom(Hashes.sha256(slip.getBody().toByteArray()), 0, HASH_BYTES);
    }

    /** One number for a slip's turn, its action, and which half it is. An honest player signs one slip for each. */
    public static long placeOf(Slip slip) {
        return slip.getTurn() * 8 + slip.getIndex() * 2L + (slip.hasReveal() ? 1 : 0);
    }

    public static boolean isInTheClear(Slip slip) {
        return slip.hasReveal() && slip.getReveal().getSalt().isEmpty();
    }

    /** It holds the player, the world and the turn, so a copied commitment can never be revealed by the copier. */
    public static ByteString commitmentTo(Slip reveal, Author author) {
        return ByteString.copyFrom(Hashes.sha256(bound("ems commitment", author)
                .u64(reveal.getTurn())
                .u32(reveal.getIndex())
                .block(reveal.getReveal().getSalt().toByteArray())
                .raw(reveal.getReveal().getInput().toByteArray())
                .toBytes()));
    }

    public static boolean opens(Slip reveal, Slip commit, Author author) {
        return commitmentTo(reveal, author).equals(commit.getCommitment());
    }

    /** For each action an honest player signs one commitment, and one reveal that opens it. */
    public static boolean contradict(SignedSlip first, SignedSlip second, Author author) {
        Slip one = read(first);
        Slip other = read(second);
        if (one.getTurn() != other.getTurn() || one.getIndex() != other.getIndex()) {
            return false;
        }
        if (one.hasReveal() == other.hasReveal()) {
            return !first.getBody().equals(second.getBody());
        }
        return !(one.hasReveal() ? opens(one, other, author) : opens(other, one, author));
    }

    private static byte[] message(ByteString body, Author author) {
        return bound("ems slip", author).raw(body.toByteArray()).toBytes();
    }

    private static WireWriter bound(String purpose, Author author) {
        return new WireWriter()
                .text(purpose)
                .u8(Limits.PROTOCOL_VERSION)
                .u64(author.world())
                .u64(author.session());
    }
}
