package dev.ems.protocol.internal.exchange;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.wire.WireWriter;

/** Signs turn messages, and says whether two of them can both be an honest player's. */
public final class TurnMessages {
    public static final int SALT_BYTES = 16;
    private static final int HASH_BYTES = 16;
    private static final int STEP_BITS = 24;

    private TurnMessages() {}

    public static long eraOf(long turn) {
        return turn >>> STEP_BITS;
    }

    public static long firstTurnOf(long era) {
        return era << STEP_BITS;
    }

    public static SignedTurnMessage sign(TurnMessage turnMessage, SigningSession author, Signatures.Signer signer) {
        ByteString body = turnMessage.toByteString();
        return SignedTurnMessage.newBuilder()
                .setBody(body)
                .setSignature(ByteString.copyFrom(signer.sign(message(body, author))))
                .build();
    }

    public static boolean isSigned(SignedTurnMessage turnMessage, SigningSession author, Signatures.Verifier key) {
        return key.verify(
                message(turnMessage.getBody(), author),
                turnMessage.getSignature().toByteArray());
    }

    /** Throws {@link RejectedException} for what is neither a commitment nor a reveal. */
    public static TurnMessage read(SignedTurnMessage signed) {
        try {
            TurnMessage turnMessage = TurnMessage.parseFrom(signed.getBody());
            boolean whole = turnMessage.hasReveal()
                    ? turnMessage.getCommitment().isEmpty()
                    : turnMessage.getCommitment().size() == Signatures.KEY_BYTES;
            if (whole
                    && turnMessage.getTurn() > 0
                    && turnMessage.getIndex() >= 0
                    && signed.getBody().size() <= Limits.TURN_MESSAGE_BYTES) {
                return turnMessage;
            }
            throw RejectedException.malformed("a turn message that is out of range");
        } catch (InvalidProtocolBufferException e) {
            throw RejectedException.malformed("a turn message that cannot be read");
        }
    }

    /** What a witness reports of a turn message. */
    public static ByteString hash(SignedTurnMessage turnMessage) {
        return ByteString.copyFrom(Hashes.sha256(turnMessage.getBody().toByteArray()), 0, HASH_BYTES);
    }

    /** One number for a turn message's turn, its action, and which half it is. An honest player signs one turn message for each. */
    public static long placeOf(TurnMessage turnMessage) {
        return turnMessage.getTurn() * 8 + turnMessage.getIndex() * 2L + (turnMessage.hasReveal() ? 1 : 0);
    }

    public static boolean isInTheClear(TurnMessage turnMessage) {
        return turnMessage.hasReveal() && turnMessage.getReveal().getSalt().isEmpty();
    }

    /** It holds the player, the world and the turn, so a copied commitment can never be revealed by the copier. */
    public static ByteString commitmentTo(TurnMessage reveal, SigningSession author) {
        return ByteString.copyFrom(Hashes.sha256(bound("ems commitment", author)
                .u64(reveal.getTurn())
                .u32(reveal.getIndex())
                .block(reveal.getReveal().getSalt().toByteArray())
                .raw(reveal.getReveal().getInput().toByteArray())
                .toBytes()));
    }

    public static boolean opens(TurnMessage reveal, TurnMessage commit, SigningSession author) {
        return commitmentTo(reveal, author).equals(commit.getCommitment());
    }

    /** For each action an honest player signs one commitment, and one reveal that opens it. */
    public static boolean contradict(SignedTurnMessage first, SignedTurnMessage second, SigningSession author) {
        TurnMessage one = read(first);
        TurnMessage other = read(second);
        if (one.getTurn() != other.getTurn() || one.getIndex() != other.getIndex()) {
            return false;
        }
        if (one.hasReveal() == other.hasReveal()) {
            return !first.getBody().equals(second.getBody());
        }
        return !(one.hasReveal() ? opens(one, other, author) : opens(other, one, author));
    }

    private static byte[] message(ByteString body, SigningSession author) {
        return bound("ems slip", author).raw(body.toByteArray()).toBytes();
    }

    private static WireWriter bound(String purpose, SigningSession author) {
        return new WireWriter()
                .text(purpose)
                .u8(Limits.PROTOCOL_VERSION)
                .u64(author.world())
                .u64(author.session());
    }
}
