package dev.ems.referee.address;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import tools.jackson.databind.json.JsonMapper;

/** Against a stand-in for the API server, on loopback. */
class KubernetesNodeTest {
    @TempDir
    Path folder;

    private HttpsServer api;
    private String node = "{}";

    @BeforeEach
    void start() throws IOException {
        KeyGenerator.generate(folder);
        Files.copy(folder.resolve("ca.pem"), folder.resolve("ca.crt"));
        Files.writeString(folder.resolve("token"), "referee\n");
        api = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        api.setHttpsConfigurator(new HttpsConfigurator(SslBundle.of(new PemSslStoreBundle(
                        PemSslStoreDetails.forCertificates(Files.readString(folder.resolve("service.pem")))
                                .withPrivateKey(Files.readString(folder.resolve("service.key"))),
                        null))
                .createSslContext()));
        api.createContext("/api/v1/nodes/n1", exchange -> {
            exchange.sendResponseHeaders(
                    "Bearer referee".equals(exchange.getRequestHeaders().getFirst("Authorization")) ? 200 : 403, 0);
            exchange.getResponseBody().write(node.getBytes(UTF_8));
            exchange.close();
        });
        api.start();
    }

    @AfterEach
    void stop() {
        api.stop(0);
    }

    private AdvertisedAddress advertised(String name) {
        return AdvertisedAddress.parse(
                new KubernetesNode(
                                URI.create(
                                        "https://127.0.0.1:" + api.getAddress().getPort()),
                                folder,
                                name)
                        .address(),
                7420);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
        InternalIP=10.0.0.5 ExternalIP=2001:db8::5 ExternalIP=203.0.113.5, '',                  203.0.113.5:7420,    false
        InternalIP=fd00::5 ExternalIP=2001:db8::5,                         '',                  [2001:db8::5]:7420,  false
        Hostname=n1 InternalIP=10.0.0.5,                                   '',                  10.0.0.5:7420,       true
        InternalIP=fd00::5,                                                '',                  [fd00::5]:7420,      true
        InternalIP=100.64.0.5,                                             '',                  100.64.0.5:7420,     true
        ExternalIP=203.0.113.5,                                            n1.example.com,      n1.example.com:7420, false
        InternalIP=10.0.0.5,                                               198.51.100.7:30000,  198.51.100.7:30000,  false
        InternalIP=10.0.0.5,                                               2001:db8::5:7420,    [2001:db8::5]:7420,  false
        """)
    void playersGetTheBestAddressOfTheNode(String addresses, String annotation, String expected, boolean isPrivate) {
        node = JsonMapper.shared()
                .writeValueAsString(Map.of(
                        "metadata",
                        Map.of("annotations", Map.of(KubernetesNode.ANNOTATION, annotation)),
                        "status",
                        Map.of(
                                "addresses",
                                Stream.of(addresses.split(" "))
                                        .map(pair -> pair.split("="))
                                        .map(pair -> Map.of("type", pair[0], "address", pair[1]))
                                        .toList())));
        assertThat(advertised("n1")).hasToString(expected).returns(isPrivate, AdvertisedAddress::isPrivate);
    }

    @Test
    void eachFaultNamesWhatToChange() throws IOException {
        assertThatThrownBy(() -> advertised("n1")).hasMessageContaining("lists no address");
        assertThatThrownBy(() -> advertised("n2")).hasMessageContaining("spec.nodeName");
        Files.writeString(folder.resolve("token"), "another");
        assertThatThrownBy(() -> advertised("n1")).hasMessageContainingAll("403", "get nodes");
        Files.delete(folder.resolve("token"));
        assertThatThrownBy(() -> advertised("n1")).hasMessageContaining("automountServiceAccountToken");
        assertThatThrownBy(() -> KubernetesNode.ofThisPod("n1", Map.of())).hasMessageContaining("this is no pod");
    }

    @ParameterizedTest
    @ValueSource(strings = {"0.0.0.0", "[::]:7420", "host:0", "host:port", "https://host", "$(HOST_IP):7420"})
    void whatNoPlayerCouldDialIsRefused(String address) {
        assertThatThrownBy(() -> AdvertisedAddress.parse(address, 7420))
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining(address);
    }
}
