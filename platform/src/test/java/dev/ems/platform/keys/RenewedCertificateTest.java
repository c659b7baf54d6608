package dev.ems.platform.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RenewedCertificateTest {
    @TempDir
    Path folder;

    /** An RSA key in PKCS #1 form, as cert-manager writes by default. */
    private void issue(String name, int fromDays, int untilDays) throws Exception {
        KeyPair pair = KeyPairGenerator.getInstance("RSA").generateKeyPair();
        X500Name subject = new X500Name("CN=" + name);
        write(
                "tls.crt",
                new JcaX509v3CertificateBuilder(
                                subject, BigInteger.ONE, inDays(fromDays), inDays(untilDays), subject, pair.getPublic())
                        .build(new JcaContentSignerBuilder("SHA256withRSA").build(pair.getPrivate())));
        write("tls.key", pair.getPrivate());
    }

    private static Date inDays(int days) {
        return Date.from(Instant.now().plus(Duration.ofDays(days)));
    }

    private void write(String file, Object content) throws IOException {
        try (JcaPEMWriter pem = new JcaPEMWriter(Files.newBufferedWriter(folder.resolve(file)))) {
            pem.writeObject(content);
        }
    }

    private RenewedCertificate open() {
        return new RenewedCertificate(folder.resolve("tls.crt"), folder.resolve("tls.key"), any -> {});
    }

    @Test
    void aHalfWrittenRenewalLeavesTheOldCertificateInUse() throws Exception {
        issue("old", -1, 1);
        RenewedCertificate certificate = open();
        String oldKey = Files.readString(folder.resolve("tls.key"));
        issue("new", -1, 90);
        String newKey = Files.readString(folder.resolve("tls.key"));
        assertThat(newKey).contains("BEGIN RSA PRIVATE KEY");

        Files.writeString(folder.resolve("tls.key"), oldKey);
        assertThatThrownBy(certificate::reload).hasMessageContaining("is not the key of");
        assertThat(certificate.current()).hasToString("CN=old");

        Files.writeString(folder.resolve("tls.key"), newKey);
        certificate.reload();
        assertThat(certificate.current()).hasToString("CN=new");
    }

    @ParameterizedTest
    @CsvSource({"-9, -1, expired at", "1, 9, is valid only from"})
    void aCertificateOutOfItsTimePointsAtTheClock(int fromDays, int untilDays, String words) throws Exception {
        issue("any", fromDays, untilDays);
        assertThatThrownBy(this::open).hasMessageContainingAll(words, "clock");
    }

    @Test
    void aClustersCertificateMustHoldItsNameAndComeFromItsAuthority() throws Exception {
        Path keys = folder.resolve("keys");
        KeyGenerator.generate(keys);
        KeyGenerator.generate(folder.resolve("other"));
        Files.copy(folder.resolve("other/ca.pem"), keys.resolve("ca.pem"), StandardCopyOption.REPLACE_EXISTING);
        assertThatThrownBy(() -> ClusterKeys.load(keys)).hasMessageContaining("is not one that ca.pem has signed");

        issue("play.example.com", -1, 1);
        Files.copy(folder.resolve("tls.crt"), keys.resolve("service.pem"), StandardCopyOption.REPLACE_EXISTING);
        Files.copy(folder.resolve("tls.key"), keys.resolve("service.key"), StandardCopyOption.REPLACE_EXISTING);
        assertThatThrownBy(() -> ClusterKeys.load(keys))
                .hasMessageContainingAll("lacks the DNS name 'ems'", "ems.auth.certificate");
    }
}
