package dev.ems.client.internal.net;

import dev.ems.client.EmsClient;
import dev.ems.client.internal.spi.ClientFactory;
import dev.ems.protocol.internal.crypto.Ed25519;
import java.nio.file.Path;
import java.util.Optional;

/** Makes clients on UDP and gRPC. */
public final class NetworkClientFactory implements ClientFactory<EmsClient> {
    @Override
    public EmsClient connect(String authAddress, String caCertificate) {
        return new NetworkClient(authAddress, ServerTrust.ofCluster(caCertificate), Ed25519.SCHEME);
    }

    @Override
    public EmsClient connectByName(String authAddress, Optional<String> caCertificate) {
        return new NetworkClient(authAddress, new ServerTrust(true, caCertificate), Ed25519.SCHEME);
    }

    @Override
    public EmsClient connect(Path clusterFile) {
        ClusterFile cluster = ClusterFile.read(clusterFile);
        return new NetworkClient(cluster.auth(), cluster.trust(), Ed25519.SCHEME);
    }
}
