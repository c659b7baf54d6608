package dev.ems.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.cli.terminal.TerminalText;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.master.operator.Operator;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.TextFiles;
import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** {@code ems admin}. Each method is one call of the REST API. */
@Command(
        name = "admin",
        description = "Operate a cluster, as the console does.",
        synopsisSubcommandLabel = "COMMAND",
        footer = "%nThe token is in EMS_TOKEN or --token-file. With --cluster, it is the one in that cluster's keys.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class AdminCommand {
    private static final String SETTINGS = "As under ems.world, such as size=800.";

    @Spec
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

    @Command(description = "Print a token for EMS_TOKEN. The password is read from standard input.")
    void login(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        JsonNode answer =
                new MasterApi(masterUrl(), "").json("POST", "/login", Map.of("name", name, "password", password()));
        spec.commandLine()
                .getOut()
                .println(json ? answer.toPrettyString() : answer.path("token").asString());
    }

    @Command(description = "List the worlds, or show one.")
    void worlds(@Parameters(paramLabel = "NAME", arity = "0..1") @Nullable String name)
            throws IOException, InterruptedException {
        get("/worlds" + one(name));
    }

    @Command(description = "Create a world.")
    void create(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "SETTING=VALUE", description = SETTINGS) @Nullable Map<String, String> settings)
            throws IOException, InterruptedException {
        Map<String, String> all = new TreeMap<>(settings == null ? Map.of() : settings);
        all.put("name", name);
        call("POST", "/worlds", all);
    }

    @Command(description = "Change a world's settings.")
    void set(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "SETTING=VALUE", arity = "1..*", description = SETTINGS)
                    Map<String, String> settings)
            throws IOException, InterruptedException {
        call("PATCH", "/worlds" + one(name), settings);
    }

    @Command(description = "Close a world.")
    void close(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        call("DELETE", "/worlds" + one(name), null);
    }

    @Command(description = "Show why a world last failed, with the stack trace.")
    void failure(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        JsonNode failure = api().json("GET", "/worlds" + one(name), null).path("lastFailure");
        String text = failure.isObject()
                ? "At " + failure.path("at").asString() + ", failure "
                        + failure.path("inARow").asInt() + " in a row, in "
                        + (failure.path("inGame").asBoolean() ? "the game: " : "EMS: ")
                        + failure.path("summary").asString() + "\n"
                        + failure.path("stackTrace").asString()
                : "The world has never failed.";
        (json
                        ? failure.toPrettyString().lines()
                        : text.lines().map(line -> TerminalText.text(line.replace("\t", "    "))))
                .forEach(spec.commandLine().getOut()::println);
    }

    @Command(description = "Start a world that kept failing again, from its checkpoint.")
    void reopen(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        call("POST", "/worlds" + one(name) + "/reopen", null);
    }

    @Command(description = "Show where a world's players are.")
    void map(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        getPart("/worlds" + one(name) + "/map", "players");
    }

    @Command(description = "Show a world's last ten minutes.")
    void history(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        getPart("/worlds" + one(name) + "/history", "samples");
    }

    @Command(description = "Save a world's recording.")
    void recording(@Parameters(paramLabel = "WORLD") String name, @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        save(
                "/recordings/"
                        + api().json("GET", "/worlds" + one(name), null)
                                .path("id")
                                .asLong() + "/file",
                file);
    }

    @Command(description = "List the mirrors.")
    void mirrors() throws IOException, InterruptedException {
        get("/mirrors");
    }

    @Command(description = "Move a mirror's worlds elsewhere.")
    void drain(@Parameters(paramLabel = "MIRROR") String name) throws IOException, InterruptedException {
        call("PUT", "/mirrors" + one(name) + "/drain", null);
    }

    @Command(description = "Let a drained mirror take worlds again.")
    void resume(@Parameters(paramLabel = "MIRROR") String name) throws IOException, InterruptedException {
        call("DELETE", "/mirrors" + one(name) + "/drain", null);
    }

    @Command(description = "List the latest verdicts, or show one.")
    void verdicts(@Parameters(paramLabel = "ID", arity = "0..1") @Nullable Long id)
            throws IOException, InterruptedException {
        get("/verdicts" + one(id));
    }

    @Command(description = "Save a verdict's evidence.")
    void evidence(@Parameters(paramLabel = "VERDICT") long id, @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        save("/verdicts/" + id + "/evidence", file);
    }

    @Command(description = "List the latest suspicions.")
    void suspicions() throws IOException, InterruptedException {
        get("/suspicions");
    }

    @Command(description = "Find accounts by id, or by the start of their name.")
    void players(@Parameters(paramLabel = "TEXT", defaultValue = "") String text)
            throws IOException, InterruptedException {
        get("/players?q=" + MasterApi.part(text));
    }

    @Command(description = "Ban an account.")
    void ban(
            @Parameters(paramLabel = "ACCOUNT") long id,
            @Option(names = "--reason", paramLabel = "TEXT", required = true, description = "The player sees it.")
                    String reason,
            @Option(names = "--for", paramLabel = "DURATION", description = "Default: for good.") @Nullable
                    Duration length)
            throws IOException, InterruptedException {
        call(
                "PUT",
                "/players/" + id + "/ban",
                length == null
                        ? Map.of("reason", reason)
                        : Map.of("reason", reason, "until", Instant.now().plus(length)));
    }

    @Command(description = "Lift a ban.")
    void pardon(@Parameters(paramLabel = "ACCOUNT") long id) throws IOException, InterruptedException {
        call("DELETE", "/players/" + id + "/ban", null);
    }

    @Command(description = "Set how long an account may play. With neither flag, it plays freely.")
    void entitle(
            @Parameters(paramLabel = "ACCOUNT") long id,
            @Option(
                            names = "--until",
                            paramLabel = "DATE",
                            description = "The last paid day in UTC, such as 2027-01-31.")
                    @Nullable
                    LocalDate until,
            @Option(names = "--minutes", paramLabel = "N", description = "From now on.") @Nullable Long minutes)
            throws IOException, InterruptedException {
        call(
                "PUT",
                "/players/" + id + "/entitlement",
                JsonMapper.shared()
                        .createObjectNode()
                        .put("minutesLeft", minutes)
                        .put("paidUntil", until == null ? null : until.plusDays(1) + "T00:00:00Z"));
    }

    @Command(description = "Save all that is stored on an account.")
    void export(@Parameters(paramLabel = "ACCOUNT") long id, @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        save("/players/" + id + "/export", file);
    }

    @Command(description = "Delete an account for good.")
    void delete(@Parameters(paramLabel = "ACCOUNT") long id) throws IOException, InterruptedException {
        call("DELETE", "/players/" + id, null);
    }

    @Command(description = "Save each account's play time as CSV.")
    void usage(
            @Parameters(paramLabel = "FILE") Path file,
            @Option(names = "--from", paramLabel = "DATE", description = "The first day, in UTC.") @Nullable
                    LocalDate from,
            @Option(names = "--to", paramLabel = "DATE", description = "The last day.") @Nullable LocalDate to)
            throws IOException, InterruptedException {
        save("/usage?from=" + Objects.toString(from, "") + "&to=" + Objects.toString(to, ""), file);
    }

    @Command(description = "List operators' latest actions.")
    void audit() throws IOException, InterruptedException {
        get("/audit");
    }

    @Command(description = "List the operators.")
    void operators() throws IOException, InterruptedException {
        get("/operators");
    }

    @Command(description = "Add or replace an operator. The password is read from standard input.")
    void grant(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "ROLE", description = "viewer or admin.") Operator.Role role)
            throws IOException, InterruptedException {
        call("PUT", "/operators" + one(name), Map.of("role", role, "password", password()));
    }

    @Command(description = "Remove an operator.")
    void revoke(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        call("DELETE", "/operators" + one(name), null);
    }

    private static String one(@Nullable Object key) {
        return key == null ? "" : "/" + MasterApi.part(key);
    }

    private void get(String path) throws IOException, InterruptedException {
        call("GET", path, null);
    }

    private void getPart(String path, String table) throws IOException, InterruptedException {
        JsonNode answer = api().json("GET", path, null);
        print(json ? answer : answer.path(table));
    }

    private void call(String method, String path, @Nullable Object body) throws IOException, InterruptedException {
        print(api().json(method, path, body));
    }

    private void print(JsonNode answer) {
        (json ? List.of(answer.isMissingNode() ? "{}" : answer.toPrettyString()) : JsonTables.lines(answer))
                .forEach(spec.commandLine().getOut()::println);
    }

    private void save(String path, Path file) throws IOException, InterruptedException {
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

    private String masterUrl() {
        return url != null
                ? url
                : ClusterFile.read(clusterFile())
                        .console()
                        .orElseThrow(
                                () -> new IllegalArgumentException(clusterFile() + " names no console; give --url"));
    }

    private MasterApi api() {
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
    private static String password() throws IOException {
        Console terminal = System.console();
        return terminal != null
                ? String.valueOf(terminal.readPassword("Password: "))
                : Objects.toString(new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine(), "");
    }
}
