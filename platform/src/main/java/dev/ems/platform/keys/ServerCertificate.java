package dev.ems.platform.keys;

import static java.util.Objects.requireNonNull;

import dev.ems.platform.startup.StartupFailure;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.springframework.boot.ssl.pem.PemContent;

/** A certificate chain with its key, checked as far as it can be without a CA. */
public record ServerCertificate(List<X509Certificate> chain, PrivateKey key) {
    /** Takes PEM files as cert-manager, certbot and OpenSSL write them. Throws a {@link StartupFailure} that names the fault. */
    static ServerCertificate read(Path certificateFile, Path keyFile) {
        ServerCertificate read = new ServerCertificate(certificatesIn(certificateFile), keyIn(keyFile));
        if (!read.keyFits()) {
            throw new StartupFailure(keyFile + " is not the key of the first certificate in " + certificateFile
                    + "; use the two files that were issued together");
        }
        Instant now = Instant.now();
        if (now.isAfter(read.expiresAt())) {
            throw new StartupFailure(certificateFile + " expired at " + read.expiresAt()
                    + "; renew it, or correct this machine's clock, which says " + now);
        }
        Instant from = read.chain.get(0).getNotBefore().toInstant();
        if (now.isBefore(from)) {
            throw new StartupFailure(certificateFile + " is valid only from " + from
                    + "; correct this machine's clock, which says " + now);
        }
        return read;
    }

    static List<X509Certificate> certificatesIn(Path file) {
        try {
            return requireNonNull(PemContent.of(KeyFiles.read(file))).getCertificates();
        } catch (IllegalStateException | IllegalArgumentException e) {
            throw new StartupFailure(
                    file + " holds no certificate in PEM form; restore it, or convert it with openssl x509", e);
        }
    }

    private static PrivateKey keyIn(Path file) {
        try {
            return requireNonNull(
                    requireNonNull(PemContent.of(KeyFiles.read(file))).getPrivateKey());
        } catch (IllegalStateException | IllegalArgumentException e) {
            throw new StartupFailure(
                    file
                            + " holds no private key in PEM form without a password; restore it, or convert it with openssl pkey",
                    e);
        }
    }

    public Instant expiresAt() {
        return chain.get(0).getNotAfter().toInstant();
    }

    boolean hasName(String name) {
        try {
            return Objects.requireNonNullElse(chain.get(0).getSubjectAlternativeNames(), List.<List<?>>of()).stream()
                    .anyMatch(entry -> name.equals(entry.get(1)));
        } catch (CertificateParsingException e) {
            return false;
        }
    }

    private boolean keyFits() {
        String algorithm = switch (key.getAlgorithm()) {
            case "RSA" -> "SHA256withRSA";
            case "EC" -> "SHA256withECDSA";
            default -> key.getAlgorithm();
        };
        try {
            Signature signature = Signature.getInstance(algorithm);
            signature.initSign(key);
            byte[] signed = signature.sign();
            signature.initVerify(chain.get(0).getPublicKey());
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    /** Without the key. */
    @Override
    public String toString() {
        return chain.get(0).getSubjectX500Principal().getName();
    }
}
