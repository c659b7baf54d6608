package dev.ems.client.internal.net;

import dev.ems.client.EmsClient;
import dev.ems.client.internal.spi.ClientFactory;
import dev.ems.protocol.internal.crypto.Ed25519;
import java.nio.file.Path;

/** Makes clients on UDP and gRPC. */
public final class NetworkClientFactory implements ClientFactory<EmsClient> {
    @Override
    public EmsClient connect(String authAddress, String caCertificate) {
        return new NetworkClient(authAddress, caCertificate, Ed25519.SCHEME);
    }

    @Override
    public EmsClient connect(Path clusterFile) {
        ClusterFile cluster = ClusterFile.read(clusterFile);
        return connect(cluster.auth(), cluster.ca());
    }
}
