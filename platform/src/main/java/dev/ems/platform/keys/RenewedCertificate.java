package dev.ems.platform.keys;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A certificate whose files may be replaced while the service runs. Any thread may read. */
public final class RenewedCertificate {
    private static final Logger LOG = LoggerFactory.getLogger(RenewedCertificate.class);

    private final Path certificateFile;
    private final Path keyFile;
    private final Consumer<ServerCertificate> check;
    private volatile ServerCertificate current;
    private String lastRead = "";

    /** {@code check} throws a {@link StartupFailure} for a certificate that will not do. */
    public RenewedCertificate(Path certificateFile, Path keyFile, Consumer<ServerCertificate> check) {
        this.certificateFile = certificateFile;
        this.keyFile = keyFile;
        this.check = check;
        current = ServerCertificate.read(certificateFile, keyFile);
        check.accept(current);
    }

    public ServerCertificate current() {
        return current;
    }

    /** New connections get the new certificate. If the files are bad or half written, this throws and the old one stays. */
    public void reload() {
        String text = KeyFiles.read(certificateFile) + KeyFiles.read(keyFile);
        if (text.equals(lastRead)) {
            return;
        }
        ServerCertificate renewed = ServerCertificate.read(certificateFile, keyFile);
        check.accept(renewed);
        if (!renewed.chain().equals(current.chain())) {
            LOG.info("{} is renewed, and lasts until {}", certificateFile, renewed.expiresAt());
        }
        current = renewed;
        lastRead = text;
    }

    /** Exports the time that it has left, for an alert. */
    public void register(MeterRegistry registry, String name) {
        Gauge.builder(
                        "ems.certificate.remaining.seconds",
                        () -> Duration.between(Instant.now(), current.expiresAt())
                                .toSeconds())
                .tag("certificate", name)
                .register(registry);
    }
}
