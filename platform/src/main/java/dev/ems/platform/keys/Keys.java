package dev.ems.platform.keys;

import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.ticket.Tickets;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;

/** What a service reads from the key folder. {@link KeyGenerator} writes it. */
public final class Keys {
    /** The name in the service certificate. Callers verify it, not the address, so any host can serve. */
    public static final String AUTHORITY = "ems";

    static final String CA_CERTIFICATE = "ca.pem";
    static final String CA_KEY = "ca.key";
    static final String SERVICE_CERTIFICATE = "service.pem";
    static final String SERVICE_KEY = "service.key";
    static final String TICKET_KEY = "ticket.key";
    static final String TRUSTED_TICKET_KEYS = "ticket.pub";

    private final Path folder;
    private final String ca;
    private final String certificate;
    private final String privateKey;
    private final List<byte[]> trusted;

    private Keys(Path folder) {
        this.folder = folder;
        this.ca = read(CA_CERTIFICATE);
        this.certificate = read(SERVICE_CERTIFICATE);
        this.privateKey = read(SERVICE_KEY);
        this.trusted = ticketKeys(TRUSTED_TICKET_KEYS);
    }

    /** Throws a {@link StartupFailure} if a file is missing or damaged. */
    public static Keys load(Path folder) {
        return new Keys(folder.toAbsolutePath().normalize());
    }

    public Path folder() {
        return folder;
    }

    /** The CA's certificate as PEM text, which is all that a client needs. */
    public String ca() {
        return ca;
    }

    public String certificate() {
        return certificate;
    }

    public String privateKey() {
        return privateKey;
    }

    public Tickets tickets() {
        return new Tickets(Ed25519.SCHEME, trusted);
    }

    /** Reads the ticket-signing key, which only the auth service's folder needs to hold. */
    public Signatures.Signer ticketSigner() {
        Signatures.Signer signer = Ed25519.SCHEME.signer(ticketKeys(TICKET_KEY).get(0));
        if (trusted.stream().noneMatch(key -> Arrays.equals(key, signer.publicKey()))) {
            throw new StartupFailure("no mirror would accept tickets signed with " + folder.resolve(TICKET_KEY)
                    + "; add its public key to " + TRUSTED_TICKET_KEYS);
        }
        return signer;
    }

    /** Differs between clusters, so that two on one network never merge by accident. */
    public String clusterName() {
        byte[] hash = Hashes.sha256(ca.replaceAll("\\s", "").getBytes(StandardCharsets.UTF_8));
        return "ems-" + HexFormat.of().formatHex(hash, 0, 8);
    }

    private List<byte[]> ticketKeys(String file) {
        String damaged = folder.resolve(file) + " is damaged; each line must be a 32-byte key in Base64";
        try {
            List<byte[]> keys = read(file)
                    .lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty())
                    .map(Base64.getDecoder()::decode)
                    .toList();
            if (keys.isEmpty() || keys.stream().anyMatch(key -> key.length != Signatures.KEY_BYTES)) {
                throw new StartupFailure(damaged);
            }
            return keys;
        } catch (IllegalArgumentException e) {
            throw new StartupFailure(damaged, e);
        }
    }

    private String read(String name) {
        Path file = folder.resolve(name);
        try {
            return Files.readString(file);
        } catch (NoSuchFileException e) {
            throw new StartupFailure(
                    file + " is missing; run `ems keys DIR` once for the cluster, and set ems.node.keys to DIR", e);
        } catch (IOException e) {
            throw new StartupFailure("cannot read " + file + "; check its owner and permissions", e);
        }
    }
}
