package dev.ems.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.cli.terminal.TerminalText;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Calls the master as one operator. */
record MasterApi(String url, String token) {
    private static final int TIMEOUT_S = 30;

    /** A value as one part of a path or a query. */
    static String part(Object value) {
        return URLEncoder.encode(value.toString(), UTF_8).replace("+", "%20");
    }

    /** The answer, which is a missing node if it has no body. */
    JsonNode json(String method, String path, @Nullable Object body) throws IOException, InterruptedException {
        try (InputStream answer = open(method, path, body)) {
            return JsonMapper.shared().readTree(answer);
        }
    }

    InputStream open(String method, String path, @Nullable Object body) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url.replaceFirst("/*(#.*)?$", "") + "/api/v1" + path))
                .timeout(Duration.ofSeconds(TIMEOUT_S))
                .header("Authorization", "Bearer " + token)
                .header("Content-Type", "application/json")
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofString(
                                        JsonMapper.shared().writeValueAsString(body)))
                .build();
        HttpResponse<InputStream> response;
        try {
            response = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .build()
                    .send(request, HttpResponse.BodyHandlers.ofInputStream());
        } catch (IOException e) {
            throw new IOException("cannot reach the master at " + url + "; is it running?", e);
        }
        if (response.statusCode() < 300) {
            return response.body();
        }
        try (InputStream problem = response.body()) {
            if (response.statusCode() == HttpURLConnection.HTTP_UNAUTHORIZED && !token.isEmpty()) {
                throw new IOException(
                        "the master does not know this token, or it has expired; give this cluster's admin.token with --token-file, or put a new one from `ems admin login NAME` in EMS_TOKEN");
            }
            boolean explained =
                    response.headers().firstValue("Content-Type").orElse("").contains("problem+json");
            throw new IOException(
                    explained
                            ? TerminalText.text(JsonMapper.shared()
                                    .readTree(problem)
                                    .path("detail")
                                    .asString())
                            : url + " answers with HTTP " + response.statusCode());
        }
    }
}
