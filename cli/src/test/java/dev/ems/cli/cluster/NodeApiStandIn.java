package dev.ems.cli.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;

/** The one route of the Kubernetes API that a referee calls, for the nodes of {@link CloudNetwork}. */
final class NodeApiStandIn {
    static final int PORT = 6443;

    private NodeApiStandIn() {}

    /** Takes a certificate, its key, and the token that may get nodes. */
    public static void main(String[] arguments) throws IOException {
        HttpsServer api = HttpsServer.create(new InetSocketAddress(CloudNetwork.MANAGED, PORT), 0);
        api.setHttpsConfigurator(new HttpsConfigurator(SslBundle.of(new PemSslStoreBundle(
                        PemSslStoreDetails.forCertificates(Files.readString(Path.of(arguments[0])))
                                .withPrivateKey(Files.readString(Path.of(arguments[1]))),
                        null))
                .createSslContext()));
        api.createContext("/api/v1/nodes/node", exchange -> {
            exchange.sendResponseHeaders(
                    ("Bearer " + arguments[2])
                                    .equals(exchange.getRequestHeaders().getFirst("Authorization"))
                            ? 200
                            : 403,
                    0);
            exchange.getResponseBody()
                    .write("""
        {"status": {"addresses": [{"type": "InternalIP", "address": "10.0.0.1%s"}, {"type": "ExternalIP", "address": "198.18.0.10%1$s"}]}}""".formatted(exchange.getRequestURI().getPath().replaceAll(".*node", ""))
                            .getBytes(UTF_8));
            exchange.close();
        });
        api.start();
    }
}
