package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.wire.WireWriter;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * One direction of one link, under AES-128-GCM. The nonce is the datagram's counter, and each key is derived for one
 * connection alone, so no key and nonce ever meet twice. One end only seals; the other only opens.
 */
public final class LinkKey {
    private final SecretKeySpec key;
    private final Cipher cipher;
    private final ReplayWindow seen = new ReplayWindow();
    private long nextCounter;

    LinkKey(byte[] material, long firstCounter) {
        key = new SecretKeySpec(material, 0, 16, "AES");
        nextCounter = firstCounter;
        try {
            cipher = Cipher.getInstance("AES/GCM/NoPadding");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has AES-GCM", e);
        }
    }

    public static LinkKey toReferee(byte[] linkSecret) {
        return new LinkKey(Hashes.derive(linkSecret, "ems mpr"), 0);
    }

    public static LinkKey fromReferee(byte[] linkSecret) {
        return new LinkKey(Hashes.derive(linkSecret, "ems mrp"), 0);
    }

    /** A sender counts up the generation for each link that it opens, which makes the key fresh. */
    public static LinkKey betweenPeers(byte[] pairSecret, int sender, long generation) {
        return new LinkKey(Hashes.derive(pairSecret, "ems mpp", sender, generation), 0);
    }

    /** Completes a header with the next counter, and appends the sealed body. */
    public byte[] seal(WireWriter header, byte[] body) {
        long counter = nextCounter++;
        byte[] head = header.varint(counter).toBytes();
        byte[] datagram = Arrays.copyOf(head, head.length + body.length + DatagramHeader.TAG_BYTES);
        try {
            cipher.init(Cipher.ENCRYPT_MODE, key, nonce(counter));
            cipher.updateAAD(head);
            cipher.doFinal(body, 0, body.length, datagram, head.length);
            return datagram;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("cannot seal a datagram", e);
        }
    }

    /** The body of a genuine datagram that has not been seen before. */
    public byte[] open(DatagramHeader header, byte[] datagram) {
        byte[] body;
        try {
            cipher.init(Cipher.DECRYPT_MODE, key, nonce(header.counter()));
            cipher.updateAAD(datagram, 0, header.length());
            body = cipher.doFinal(datagram, header.length(), datagram.length - header.length());
        } catch (AEADBadTagException e) {
            throw new RejectedException(DropReason.FORGED, "authentication failed");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("cannot open a datagram", e);
        }
        if (!seen.admit(header.counter())) {
            throw new RejectedException(DropReason.REPLAYED, "seen before, or too old to tell");
        }
        return body;
    }

    /** Whether no datagram opened so far was sent after this one. */
    public boolean isNewest(DatagramHeader header) {
        return header.counter() == seen.highest();
    }

    private static GCMParameterSpec nonce(long counter) {
        return new GCMParameterSpec(
                DatagramHeader.TAG_BYTES * 8,
                ByteBuffer.allocate(12).putLong(4, counter).array());
    }
}
