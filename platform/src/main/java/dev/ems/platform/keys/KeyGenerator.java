package dev.ems.platform.keys;

import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.TextFiles;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.Map;
import java.util.TreeMap;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;

/** Makes a new cluster's keys. */
public final class KeyGenerator {
    private static final X500Name CA = new X500Name("CN=EMS cluster CA");
    private static final Duration VALIDITY = Duration.ofDays(3650);
    /** Players' clocks can be far behind. */
    private static final Duration BACKDATING = Duration.ofDays(7);

    private static final SecureRandom RANDOM = new SecureRandom();

    private KeyGenerator() {}

    /** Fills the folder. Throws a {@link StartupFailure}, and writes nothing, if it holds any of the files. */
    public static void generate(Path folder) {
        try {
            Map<String, String> files = files();
            for (String name : files.keySet()) {
                if (Files.exists(folder.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                    throw new StartupFailure(
                            folder.resolve(name) + " exists, and keys are never overwritten; choose an empty folder");
                }
            }
            Files.createDirectories(folder);
            for (Map.Entry<String, String> file : files.entrySet()) {
                if (!file.getKey().matches(".*\\.(pem|pub)")) {
                    SecretFiles.create(folder.resolve(file.getKey()), file.getValue());
                } else {
                    Files.writeString(folder.resolve(file.getKey()), file.getValue());
                }
            }
        } catch (IOException e) {
            throw new StartupFailure("cannot write keys to " + folder + "; choose a folder that you can write to", e);
        } catch (GeneralSecurityException | OperatorCreationException e) {
            throw new IllegalStateException("every JDK has ECDSA on P-256", e);
        }
    }

    /** Adds a ticket key that is trusted at once, and signs from a time on. Earlier keys stay trusted. */
    public static void rotate(Path folder, Instant from) {
        ClusterKeys.load(folder).ticketSigner();
        byte[] seed = Hashes.randomBytes(RANDOM, Signatures.KEY_BYTES);
        try {
            append(
                    folder.resolve(ClusterKeys.TRUSTED_TICKET_KEYS),
                    line(Ed25519.SCHEME.signer(seed).publicKey()));
            append(folder.resolve(ClusterKeys.TICKET_KEY), line(seed).strip() + " " + from + "\n");
        } catch (IOException e) {
            throw new StartupFailure("cannot write keys to " + folder + "; check its owner and permissions", e);
        }
    }

    /** Aside and then renamed, since running services read the file. */
    private static void append(Path file, String line) throws IOException {
        Path unfinished = file.resolveSibling(file.getFileName() + ".unfinished");
        Files.copy(file, unfinished, StandardCopyOption.COPY_ATTRIBUTES, StandardCopyOption.REPLACE_EXISTING);
        Files.writeString(unfinished, TextFiles.read(file, 1 << 20).strip() + "\n" + line);
        Files.move(unfinished, file, StandardCopyOption.ATOMIC_MOVE);
    }

    private static Map<String, String> files() throws IOException, GeneralSecurityException, OperatorCreationException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(new ECGenParameterSpec("secp256r1"));
        KeyPair ca = generator.generateKeyPair();
        KeyPair service = generator.generateKeyPair();
        byte[] seed = Hashes.randomBytes(RANDOM, Signatures.KEY_BYTES);
        return new TreeMap<>(Map.of(
                ClusterKeys.CA_CERTIFICATE,
                signed(caCertificate(ca), ca),
                ClusterKeys.CA_KEY,
                pem("PRIVATE KEY", ca.getPrivate().getEncoded()),
                ClusterKeys.SERVICE_CERTIFICATE,
                signed(serviceCertificate(service), ca),
                ClusterKeys.SERVICE_KEY,
                pem("PRIVATE KEY", service.getPrivate().getEncoded()),
                ClusterKeys.DATABASE_PASSWORD,
                SecretTokens.next(),
                ClusterKeys.ADMIN_TOKEN,
                SecretTokens.next() + "\n",
                ClusterKeys.TICKET_KEY,
                line(seed),
                ClusterKeys.TRUSTED_TICKET_KEYS,
                line(Ed25519.SCHEME.signer(seed).publicKey())));
    }

    private static X509v3CertificateBuilder caCertificate(KeyPair key) throws IOException {
        return certificate(CA, key)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign));
    }

    private static X509v3CertificateBuilder serviceCertificate(KeyPair key) throws IOException {
        KeyPurposeId[] purposes = {KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth};
        GeneralName[] names = {
            new GeneralName(GeneralName.dNSName, ClusterKeys.AUTHORITY),
            new GeneralName(GeneralName.dNSName, "localhost"),
            new GeneralName(GeneralName.iPAddress, "127.0.0.1"),
            new GeneralName(GeneralName.iPAddress, "::1")
        };
        return certificate(new X500Name("CN=" + ClusterKeys.AUTHORITY), key)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(purposes))
                .addExtension(Extension.subjectAlternativeName, false, new GeneralNames(names));
    }

    private static X509v3CertificateBuilder certificate(X500Name subject, KeyPair key) {
        Instant now = Instant.now();
        return new JcaX509v3CertificateBuilder(
                CA,
                new BigInteger(127, RANDOM),
                Date.from(now.minus(BACKDATING)),
                Date.from(now.plus(VALIDITY)),
                subject,
                key.getPublic());
    }

    private static String signed(X509v3CertificateBuilder certificate, KeyPair ca)
            throws IOException, OperatorCreationException {
        var signer = new JcaContentSignerBuilder("SHA256withECDSA").build(ca.getPrivate());
        return pem("CERTIFICATE", certificate.build(signer).getEncoded());
    }

    private static String pem(String type, byte[] der) throws IOException {
        StringWriter text = new StringWriter();
        try (PemWriter writer = new PemWriter(text)) {
            writer.writeObject(new PemObject(type, der));
        }
        return text.toString();
    }

    private static String line(byte[] key) {
        return Base64.getEncoder().encodeToString(key) + "\n";
    }
}
