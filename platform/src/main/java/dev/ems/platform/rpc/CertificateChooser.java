package dev.ems.platform.rpc;

import static java.util.Objects.requireNonNull;

import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.RenewedCertificate;
import dev.ems.platform.keys.ServerCertificate;
import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Gives each TLS handshake the certificate that is current. A caller that asks for another name than the cluster's gets the
 * studio's own certificate, if there is one. So clients that hold {@code ca.pem} share a port with those that do not.
 */
final class CertificateChooser extends X509ExtendedKeyManager {
    private final RenewedCertificate cluster;
    private final RenewedCertificate named;
    /** A handshake fetches the key and the chain by an alias, and must get a pair even if a renewal comes between. */
    private final Map<String, ServerCertificate> byAlias = new ConcurrentHashMap<>();

    CertificateChooser(RenewedCertificate cluster, RenewedCertificate named) {
        this.cluster = cluster;
        this.named = named;
    }

    @Override
    public @Nullable String chooseEngineServerAlias(String keyType, Principal @Nullable [] issuers, SSLEngine engine) {
        boolean byName = engine.getHandshakeSession() instanceof ExtendedSSLSession session
                && session.getRequestedServerNames().stream()
                        .anyMatch(name -> !name.equals(new SNIHostName(ClusterKeys.AUTHORITY)));
        return aliasOf((byName ? named : cluster).current(), keyType);
    }

    @Override
    public @Nullable String chooseEngineClientAlias(
            String[] keyTypes, Principal @Nullable [] issuers, SSLEngine engine) {
        return aliasOf(cluster.current(), keyTypes);
    }

    private @Nullable String aliasOf(ServerCertificate certificate, String... keyTypes) {
        if (!List.of(keyTypes).contains(certificate.key().getAlgorithm())) {
            return null;
        }
        String alias = System.identityHashCode(certificate) + "/"
                + certificate.chain().get(0).getSerialNumber();
        byAlias.putIfAbsent(alias, certificate);
        return alias;
    }

    @Override
    public X509Certificate[] getCertificateChain(String alias) {
        return requireNonNull(byAlias.get(alias)).chain().toArray(X509Certificate[]::new);
    }

    @Override
    public PrivateKey getPrivateKey(String alias) {
        return requireNonNull(byAlias.get(alias)).key();
    }

    // Netty uses engines, and never sockets.

    @Override
    public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
        return null;
    }

    @Override
    public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
        return null;
    }

    @Override
    public String[] getClientAliases(String keyType, Principal[] issuers) {
        return new String[0];
    }

    @Override
    public String[] getServerAliases(String keyType, Principal[] issuers) {
        return new String[0];
    }
}
