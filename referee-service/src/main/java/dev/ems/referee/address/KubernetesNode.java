package dev.ems.referee.address;

import com.google.common.net.HostAndPort;
import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads the node that a pod runs on from the Kubernetes API. It is one GET, which a client library would multiply.
 *
 * @param credentials the service account's folder, with {@code token} and {@code ca.crt}
 */
public record KubernetesNode(URI api, Path credentials, String name) {
    /** On a node, it overrides the node's own addresses. */
    static final String ANNOTATION = "ems.dev/advertise";

    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    /** With the API server and the credentials that Kubernetes gives a pod. */
    public static KubernetesNode ofThisPod(String name, Map<String, String> environment) {
        String host = environment.get("KUBERNETES_SERVICE_HOST");
        if (host == null) {
            throw new StartupFailure(
                    "ems.referee.kubernetes-node is set, but this is no pod; set ems.referee.advertise instead");
        }
        return new KubernetesNode(
                URI.create("https://"
                        + HostAndPort.fromParts(
                                host, Integer.parseInt(environment.getOrDefault("KUBERNETES_SERVICE_PORT", "443")))),
                Path.of("/var/run/secrets/kubernetes.io/serviceaccount"),
                name);
    }

    /** The annotation, or else the best of the node's addresses: an external one before an internal, and IPv4 before IPv6. */
    public String address() {
        JsonNode node = read();
        String override =
                node.at("/metadata/annotations").path(ANNOTATION).asString("").strip();
        return !override.isEmpty()
                ? override
                : Stream.of("ExternalIP", "InternalIP")
                        .flatMap(type -> node.at("/status/addresses")
                                .valueStream()
                                .filter(address ->
                                        address.path("type").asString("").equals(type))
                                .map(address -> address.path("address").asString())
                                .sorted(Comparator.comparing(address -> address.contains(":"))))
                        .findFirst()
                        .orElseThrow(() -> new StartupFailure(
                                "the node " + name + " lists no address; annotate it with " + ANNOTATION + "=HOST"));
    }

    private JsonNode read() {
        HttpResponse<String> answer = get();
        if (answer.statusCode() != HttpURLConnection.HTTP_OK) {
            throw new StartupFailure("the Kubernetes API answers " + answer.statusCode() + " for the node " + name
                    + (answer.statusCode() == HttpURLConnection.HTTP_NOT_FOUND
                            ? "; set ems.referee.kubernetes-node to the pod's spec.nodeName"
                            : "; let the pod's service account get nodes")
                    + ", or set ems.referee.advertise");
        }
        return JsonMapper.shared().readTree(answer.body());
    }

    private HttpResponse<String> get() {
        if (!Files.isReadable(credentials.resolve("token"))) {
            throw new StartupFailure("the pod has no service account token in " + credentials
                    + "; set automountServiceAccountToken to true, or set ems.referee.advertise");
        }
        try {
            SSLContext tls = SslBundle.of(new PemSslStoreBundle(
                            null, PemSslStoreDetails.forCertificates(Files.readString(credentials.resolve("ca.crt")))))
                    .createSslContext();
            return HttpClient.newBuilder()
                    .sslContext(tls)
                    .connectTimeout(TIMEOUT)
                    .proxy(HttpClient.Builder.NO_PROXY)
                    .build()
                    .send(
                            HttpRequest.newBuilder(api.resolve("/api/v1/nodes/" + name))
                                    .timeout(TIMEOUT)
                                    .header(
                                            "Authorization",
                                            "Bearer "
                                                    + Files.readString(credentials.resolve("token"))
                                                            .strip())
                                    .build(),
                            HttpResponse.BodyHandlers.ofString());
        } catch (IOException e) {
            throw new StartupFailure(
                    "cannot reach the Kubernetes API at " + api + " (" + e
                            + "); allow the pod to, or set ems.referee.advertise",
                    e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StartupFailure("stopped while reading the node " + name, e);
        }
    }
}
