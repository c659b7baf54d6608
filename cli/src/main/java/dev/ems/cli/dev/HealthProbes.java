package dev.ems.cli.dev;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.Optional;
import java.util.OptionalDouble;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Asks services how they are. It goes over HTTP even within one JVM, so that both kinds of cluster act alike. */
final class HealthProbes {
    private static final int TIMEOUT_MS = 3000;
    private static final JsonMapper JSON = new JsonMapper();

    private HealthProbes() {}

    static boolean isLive(ServiceSpec node) {
        return get(node, "health/liveness").isPresent();
    }

    /** A meter's value, or nothing if the service does not answer. The name may end in {@code ?tag=label:value}. */
    static OptionalDouble meter(ServiceSpec node, String name) {
        return get(node, "metrics/" + name).stream()
                .mapToDouble(meter -> meter.at("/measurements/0/value").asDouble(Double.NaN))
                .filter(Double::isFinite)
                .findAny();
    }

    private static Optional<JsonNode> get(ServiceSpec node, String path) {
        try {
            var request = (HttpURLConnection)
                    URI.create(node.http() + "/actuator/" + path).toURL().openConnection(Proxy.NO_PROXY);
            request.setConnectTimeout(TIMEOUT_MS);
            request.setReadTimeout(TIMEOUT_MS);
            request.setRequestProperty("Accept", "application/json");
            try (InputStream body = request.getInputStream()) {
                return Optional.of(JSON.readTree(body.readAllBytes()));
            }
        } catch (IOException noAnswer) {
            return Optional.empty();
        }
    }
}
