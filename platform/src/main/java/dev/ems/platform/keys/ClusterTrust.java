package dev.ems.platform.keys;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Trusts the certificate authorities that a {@code ca.pem} holds now. Any thread may call. */
public final class ClusterTrust implements X509TrustManager {
    private record Authorities(String pem, X509TrustManager trust) {}

    private final Path file;
    private volatile Authorities current;

    ClusterTrust(Path file) {
        this.file = file;
        this.current = read(file);
    }

    String pem() {
        return current.pem;
    }

    void reload() {
        if (!KeyFiles.read(file).equals(current.pem)) {
            current = read(file);
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String keyExchange) throws CertificateException {
        current.trust.checkClientTrusted(chain, keyExchange);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String keyExchange) throws CertificateException {
        current.trust.checkServerTrusted(chain, keyExchange);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return current.trust.getAcceptedIssuers();
    }

    private static Authorities read(Path file) {
        String pem = KeyFiles.read(file);
        try {
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (X509Certificate authority : ServerCertificate.certificatesIn(file)) {
                store.setCertificateEntry("ca-" + store.size(), authority);
            }
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init(store);
            return new Authorities(pem, (X509TrustManager) factory.getTrustManagers()[0]);
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException("every JDK can hold certificates in memory", e);
        }
    }
}
