package dev.ems.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.cli.terminal.TerminalText;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.TextFiles;
import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The flags that every {@code ems admin} command has, and the calls and output that follow from them, as a picocli mixin. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class AdminSession {
    @Spec(Spec.Target.MIXEE)
    CommandSpec spec;

    @Option(
            names = "--cluster",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "What `ems dev` wrote (default: .ems/cluster.json).")
    @Nullable
    Path cluster;

    @Option(
            names = "--url",
            paramLabel = "URL",
            scope = ScopeType.INHERIT,
            description = "The master's, for any other cluster.")
    @Nullable
    String url;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "Such as the keys' admin.token.")
    @Nullable
    Path tokenFile;

    @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print the API's JSON.")
    boolean json;

    static String one(@Nullable Object key) {
        return key == null ? "" : "/" + MasterApi.part(key);
    }

    void get(String path) throws IOException, InterruptedException {
        call("GET", path, null);
    }

    void getPart(String path, String table) throws IOException, InterruptedException {
        JsonNode answer = api().json("GET", path, null);
        print(json ? answer : answer.path(table));
    }

    void call(String method, String path, @Nullable Object body) throws IOException, InterruptedException {
        print(api().json(method, path, body));
    }

    PrintWriter out() {
        return spec.commandLine().getOut();
    }

    /** Shows a question on standard error, and throws unless it is answered with yes. */
    @SuppressWarnings("SystemConsoleNull") // It is null behind a pipe, on most JDKs.
    void confirm(String question) throws IOException {
        PrintWriter err = spec.commandLine().getErr();
        err.print(question + " [y/N] ");
        err.flush();
        // Behind a pipe that stays open, no answer may ever come.
        String answer = System.console() != null || System.in.available() > 0
                ? new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine()
                : null;
        if (answer == null) {
            err.println();
        }
        Require.that(
                answer != null && answer.strip().matches("(?i)y|yes"),
                "nothing was done; add --yes to go ahead without this question");
    }

    /** With --json the output is for a program, and a warning is in it or can be asked for. */
    void warn(String text) {
        if (!json) {
            spec.commandLine().getErr().println("Warning: " + TerminalText.text(text));
        }
    }

    void printWorld(JsonNode world) {
        world.path("warnings").forEach(warning -> warn(warning.asString()));
        printAs(world, AdminReports::world);
    }

    void printAs(JsonNode answer, Function<JsonNode, List<String>> words) {
        (json ? List.of(answer.toPrettyString()) : words.apply(answer)).forEach(out()::println);
    }

    void print(JsonNode answer) {
        (json ? List.of(answer.isMissingNode() ? "{}" : answer.toPrettyString()) : JsonTables.lines(answer))
                .forEach(spec.commandLine().getOut()::println);
    }

    void save(String path, Path file) throws IOException, InterruptedException {
        if (Files.exists(file) || !Files.isDirectory(file.toAbsolutePath().resolveSibling(""))) {
            throw new ParameterException(spec.commandLine(), file + " exists already, or its folder does not");
        }
        try (InputStream body = api().open("GET", path, null)) {
            long bytes = Files.copy(body, file);
            print(JsonMapper.shared()
                    .createObjectNode()
                    .put("file", file.toString())
                    .put("bytes", bytes));
        }
    }

    private Path clusterFile() {
        return cluster == null ? Path.of(".ems", "cluster.json") : cluster;
    }

    String masterUrl() {
        if (url != null && !url.matches("(?i)https?://[^/\\s]+(/\\S*)?")) {
            throw new ParameterException(
                    spec.commandLine(),
                    url.contains("://") || url.isBlank()
                            ? "--url must be like http://127.0.0.1:8410"
                            : "--url needs a scheme; write http://" + url + " or https://" + url);
        }
        return url != null
                ? url
                : ClusterFile.read(clusterFile())
                        .console()
                        .orElseThrow(
                                () -> new IllegalArgumentException(clusterFile() + " names no console; give --url"));
    }

    MasterApi api() {
        String master = masterUrl();
        String token = tokenFile == null ? System.getenv("EMS_TOKEN") : null;
        // The local cluster's token is never sent to another address.
        if (token == null && tokenFile == null && url != null) {
            throw new ParameterException(spec.commandLine(), "--url needs EMS_TOKEN or --token-file");
        }
        Path file = tokenFile != null
                ? tokenFile
                : clusterFile().resolveSibling("keys").resolve("admin.token");
        try {
            token = (token != null ? token : TextFiles.read(file, 4096)).strip();
        } catch (IOException e) {
            throw new ParameterException(spec.commandLine(), "cannot read a token from " + file, e);
        }
        Require.that(token.matches("\\p{Graph}+"), "the token must be one word");
        return new MasterApi(master, token);
    }

    @SuppressWarnings("SystemConsoleNull") // It is null behind a pipe, on most JDKs.
    static String password() throws IOException {
        Console terminal = System.console();
        return terminal != null
                ? String.valueOf(terminal.readPassword("Password: "))
                : Objects.toString(new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine(), "");
    }
}
