package dev.ems.client.internal.spi;

import java.nio.file.Path;
import java.util.Optional;
import java.util.ServiceLoader;

/**
 * Makes clients. It is found by {@link java.util.ServiceLoader}.
 *
 * @param <C> the API's client type, which this package must not name
 */
public interface ClientFactory<C> {
    C connect(String authAddress, String caCertificate);

    C connect(Path clusterFile);

    C connectByName(String authAddress, Optional<String> caCertificate);

    /** The implementation that is packed with the API. */
    @SuppressWarnings("unchecked") // There is one implementation, and it makes the API's one client type.
    static <C> ClientFactory<C> of(Class<C> clientType) {
        return ServiceLoader.load(ClientFactory.class, clientType.getClassLoader())
                .findFirst()
                .orElseThrow(() -> new IllegalStateException(
                        "the SDK's META-INF/services files are missing; keep them when you repack its jar"));
    }
}
