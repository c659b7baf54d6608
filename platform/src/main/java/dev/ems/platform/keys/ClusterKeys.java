package dev.ems.platform.keys;

import com.google.common.base.Throwables;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.ticket.Tickets;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** What a service reads from the key folder. {@link KeyGenerator} writes it. */
public final class ClusterKeys {
    /** The name in the service certificate. Callers verify it, not the address, so any host can serve. */
    public static final String AUTHORITY = "ems";

    static final String CA_CERTIFICATE = "ca.pem";
    static final String CA_KEY = "ca.key";
    static final String SERVICE_CERTIFICATE = "service.pem";
    static final String SERVICE_KEY = "service.key";
    static final String TICKET_KEY = "ticket.key";
    static final String TRUSTED_TICKET_KEYS = "ticket.pub";

    static final String ADMIN_TOKEN = "admin.token";
    static final String DATABASE_PASSWORD = "database.password";
    private static final int SHORTEST_ADMIN_TOKEN = 32;

    /** A line of a key file: a key, and for a signing key perhaps the time from which it is used. */
    private record Line(byte[] key, Instant from) {}

    private final Path folder;
    private final ClusterTrust trust;
    private final RenewedCertificate certificate;
    private final Tickets tickets;

    private ClusterKeys(Path folder) {
        this.folder = folder;
        this.trust = new ClusterTrust(folder.resolve(CA_CERTIFICATE));
        this.certificate = new RenewedCertificate(
                folder.resolve(SERVICE_CERTIFICATE), folder.resolve(SERVICE_KEY), this::requireAcceptable);
        this.tickets = new Tickets(Ed25519.SCHEME, publicKeysIn(folder.resolve(TRUSTED_TICKET_KEYS)));
    }

    /** Throws a {@link StartupFailure} if a file is missing or damaged. */
    public static ClusterKeys load(Path folder) {
        return new ClusterKeys(folder.toAbsolutePath().normalize());
    }

    public Path folder() {
        return folder;
    }

    /** The CA's certificate as PEM text, which is all that a client needs. */
    public String ca() {
        return trust.pem();
    }

    public RenewedCertificate certificate() {
        return certificate;
    }

    public ClusterTrust trust() {
        return trust;
    }

    public Tickets tickets() {
        return tickets;
    }

    /** Takes up rotated ticket keys and renewed certificates. */
    public void reload() {
        tickets.trust(publicKeysIn(folder.resolve(TRUSTED_TICKET_KEYS)));
        trust.reload();
        certificate.reload();
    }

    /** What the other services will check of it. */
    private void requireAcceptable(ServerCertificate offered) {
        Path file = folder.resolve(SERVICE_CERTIFICATE);
        if (!offered.hasName(AUTHORITY)) {
            throw new StartupFailure(file + " lacks the DNS name '" + AUTHORITY
                    + "'; add it, or give a certificate for your own name to ems.auth.certificate");
        }
        try {
            X509Certificate[] chain = offered.chain().toArray(X509Certificate[]::new);
            // TLS 1.3 names no key exchange.
            trust.checkServerTrusted(chain, "UNKNOWN");
            trust.checkClientTrusted(chain, "UNKNOWN");
        } catch (CertificateException e) {
            throw new StartupFailure(
                    file + " is not one that " + CA_CERTIFICATE + " has signed for server and client use ("
                            + Throwables.getRootCause(e).getMessage() + "); take both from one cluster's keys",
                    e);
        }
    }

    /** The keys in a {@code ticket.pub}. */
    public static List<byte[]> publicKeysIn(Path file) {
        return lines(file).stream().map(Line::key).toList();
    }

    /** What signs in to the console as an admin before there is any operator. Empty if the file has been removed. */
    public Optional<String> adminToken() {
        Optional<String> token = optional(ADMIN_TOKEN);
        if (token.isPresent() && token.get().length() < SHORTEST_ADMIN_TOKEN) {
            throw new StartupFailure(
                    folder.resolve(ADMIN_TOKEN) + " must hold " + SHORTEST_ADMIN_TOKEN + " random characters or more");
        }
        return token;
    }

    /** What counts where {@code spring.datasource.password} is not set. */
    public Optional<String> databasePassword() {
        return optional(DATABASE_PASSWORD);
    }

    private Optional<String> optional(String name) {
        return Optional.of(folder.resolve(name))
                .filter(Files::exists)
                .map(KeyFiles::read)
                .map(String::strip);
    }

    /** Reads the newest ticket-signing key whose time has come. Only the auth service's folder needs to hold these. */
    public Signatures.Signer ticketSigner() {
        List<Line> keys = lines(folder.resolve(TICKET_KEY));
        Line current = keys.stream()
                .filter(line -> line.from.isBefore(Instant.now()))
                .reduce((older, newer) -> newer)
                .orElse(keys.get(0));
        Signatures.Signer signer = Ed25519.SCHEME.signer(current.key);
        if (publicKeysIn(folder.resolve(TRUSTED_TICKET_KEYS)).stream()
                .noneMatch(key -> Arrays.equals(key, signer.publicKey()))) {
            throw new StartupFailure("no mirror would accept tickets signed with " + folder.resolve(TICKET_KEY)
                    + "; add its public key to " + TRUSTED_TICKET_KEYS);
        }
        return signer;
    }

    /** Differs between clusters, so that two on one network never merge by accident. */
    public String clusterName() {
        byte[] hash = Hashes.sha256(ca().replaceAll("\\s", "").getBytes(StandardCharsets.UTF_8));
        return "ems-" + HexFormat.of().formatHex(hash, 0, 8);
    }

    private static List<Line> lines(Path file) {
        String damaged = file + " is damaged; each line must be a 32-byte key in Base64";
        try {
            List<Line> keys = KeyFiles.read(file)
                    .lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty())
                    .map(line -> line.split("\\s+", 2))
                    .map(words -> new Line(
                            Base64.getDecoder().decode(words[0]),
                            words.length > 1 ? Instant.parse(words[1]) : Instant.EPOCH))
                    .toList();
            if (keys.isEmpty() || keys.stream().anyMatch(line -> line.key.length != Signatures.KEY_BYTES)) {
                throw new StartupFailure(damaged);
            }
            return keys;
        } catch (IllegalArgumentException | DateTimeParseException e) {
            throw new StartupFailure(damaged, e);
        }
    }
}
