package dev.ems.protocol.internal.exchange;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SigningSession;
import java.security.GeneralSecurityException;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** One encrypted move a round. Its key follows with a later round's, beside the votes on whose moves came in time. */
final class Neo implements ExchangeScheme {
    @Override
    public int maxPlayers() {
        return 64;
    }

    @Override
    public boolean isTimed() {
        return true;
    }

    @Override
    public long delayUs(ExchangeTerms terms) {
        return terms.measuredUs();
    }

    /** The next round, if that is long enough for every move sent in time to have arrived. */
    @Override
    public long revealAfterUs(ExchangeTerms terms, long closesInUs, long peerUs) {
        return (long) Math.max(1, terms.rounds(closesInUs + delayUs(terms))) * terms.roundUs();
    }

    @Override
    public boolean votes() {
        return true;
    }

    /** A player votes for its own move and a tie accepts, so that in a duel neither can veto the other. */
    @Override
    public boolean accepts(int votesFor, int votesAgainst) {
        return votesFor + 1 >= votesAgainst;
    }

    /** The commitment is to the key, since a ciphertext alone would open to some move under any key. */
    @Override
    public List<TurnMessage> hide(SigningSession author, TurnMessage place, ByteString salt, ByteString input) {
        List<TurnMessage> key = ExchangeScheme.super.hide(author, place, salt, ByteString.EMPTY);
        return List.of(key.get(0).toBuilder().setSealed(crypt(salt, input)).build(), key.get(1));
    }

    @Override
    public ByteString open(TurnMessage commit, Reveal reveal) {
        return crypt(reveal.getSalt(), commit.getSealed());
    }

    /** AES in counter mode, which is its own inverse. A key serves one move. */
    private static ByteString crypt(ByteString salt, ByteString text) {
        try {
            Cipher cipher = Cipher.getInstance("AES/CTR/NoPadding");
            cipher.init(
                    Cipher.ENCRYPT_MODE,
                    new SecretKeySpec(Hashes.sha256(salt.toByteArray()), 0, 16, "AES"),
                    new IvParameterSpec(new byte[16]));
            return ByteString.copyFrom(cipher.doFinal(text.toByteArray()));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has AES", e);
        }
    }
}
