package dev.ems.protocol.internal.ticket;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.Collection;
import java.util.Set;
import java.util.stream.Collectors;

/** Signs and checks tickets. Checking needs only the public keys of the cluster's auth service. */
public final class Tickets {
    public static final int FORMAT = 1;

    private final Signatures signatures;
    private volatile Set<ByteString> trustedKeys = Set.of();

    public Tickets(Signatures signatures, Collection<byte[]> trustedKeys) {
        this.signatures = signatures;
        trust(trustedKeys);
    }

    /** Replaces the trusted keys. Any thread may call this. */
    public void trust(Collection<byte[]> keys) {
        trustedKeys = keys.stream().map(ByteString::copyFrom).collect(Collectors.toUnmodifiableSet());
    }

    public static Ticket issue(TicketBody.Builder body, Signatures.Signer issuer) {
        ByteString bytes = body.setFormat(FORMAT).build().toByteString();
        return Ticket.newBuilder()
                .setBody(bytes)
                .setIssuerKey(ByteString.copyFrom(issuer.publicKey()))
                .setSignature(ByteString.copyFrom(issuer.sign(message(bytes))))
                .build();
    }

    /** The body of a genuine ticket, expired or not. Throws {@link RefusedException} for any other. */
    public TicketBody verify(Ticket ticket) {
        if (!trustedKeys.contains(ticket.getIssuerKey())
                || !signatures
                        .verifier(ticket.getIssuerKey().toByteArray())
                        .verify(message(ticket.getBody()), ticket.getSignature().toByteArray())) {
            throw new RefusedException(
                    Cause.TICKET_FOREIGN, "the ticket was not issued by this cluster's auth service");
        }
        return bodyOf(ticket);
    }

    /** The body, unchecked: for a ticket that has been verified already, or that only routes a request. */
    public static TicketBody bodyOf(Ticket ticket) {
        try {
            return TicketBody.parseFrom(ticket.getBody());
        } catch (InvalidProtocolBufferException e) {
            throw new RefusedException(Cause.TICKET_FOREIGN, "the ticket cannot be read");
        }
    }

    /** What a client signs to show a mirror that it holds a ticket's key. */
    public static byte[] proofMessage(byte[] challenge, String mirror) {
        return new WireWriter().text("ems hello").block(challenge).text(mirror).toBytes();
    }

    public static ByteString avatarHash(ByteString savedAvatar) {
        return ByteString.copyFrom(Hashes.sha256(savedAvatar.toByteArray()));
    }

    public Signatures signatures() {
        return signatures;
    }

    private static byte[] message(ByteString body) {
        return new WireWriter().text("ems ticket").raw(body.toByteArray()).toBytes();
    }
}
