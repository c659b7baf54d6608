package dev.ems.sim.internal.cheat;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reports hashes that its honest peers never sent, to have them convicted. */
public final class FalseWitness extends Cheat {
    /** What it shows when the master asks for the update. */
    public enum Proof {
        NOTHING,
        OLD_UPDATE,
        OTHER_WORLD
    }

    private final Proof proof;
    private final Map<Integer, SignedUpdates> firstHeard = new HashMap<>();
    private final Map<Long, ProofRequest> asked = new HashMap<>();
    private @Nullable SessionSecrets accused;

    public FalseWitness(Proof proof) {
        this.proof = proof;
    }

    /** Gives it whatever the accused signs in another world with the same key. Otherwise it signs those itself. */
    public void overhear(SessionSecrets session) {
        accused = session;
    }

    @Override
    public void heard(int peer, SignedUpdates run) {
        firstHeard.putIfAbsent(peer, run);
    }

    @Override
    public void heard(Notice notice) {
        if (notice.hasProofRequest()) {
            asked.put(notice.getProofRequest().getId(), notice.getProofRequest());
        }
    }

    @Override
    public Request request(Request honest) {
        if (honest.hasWitnessReport() && isReady()) {
            return WitnessReportEditor.altered(honest, delayUs -> delayUs, hash -> {
                cheated();
                return new UpdateHash(~hash.high(), hash.low());
            });
        }
        ProofRequest request =
                honest.hasProof() ? asked.remove(honest.getProof().getId()) : null;
        return request == null
                ? honest
                : Request.newBuilder()
                        .setProof(honest.getProof().toBuilder().setRun(forgery(request)))
                        .build();
    }

    private ByteString forgery(ProofRequest request) {
        SessionSecrets signer = accused == null ? secrets() : accused;
        return switch (proof) {
            case NOTHING -> ByteString.EMPTY;
            case OLD_UPDATE ->
                Optional.ofNullable(firstHeard.get(request.getAccused()))
                        .map(SignedUpdates::toByteString)
                        .orElse(ByteString.EMPTY);
            case OTHER_WORLD ->
                new UpdateChain(
                                new SigningSession(
                                        signer.author().world() + 1,
                                        signer.author().session()),
                                signer.signer(),
                                0,
                                UpdateHash.NONE)
                        .sign(request.getRound(), idle())
                        .toByteString();
        };
    }
}
