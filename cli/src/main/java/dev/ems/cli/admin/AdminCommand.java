package dev.ems.cli.admin;

import dev.ems.cli.terminal.TerminalText;
import dev.ems.master.operator.Operator;
import dev.ems.platform.startup.Require;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** {@code ems admin}. Each method is one call of the REST API. */
@Command(
        name = "admin",
        description = "Operate a cluster, as the console does.",
        synopsisSubcommandLabel = "COMMAND",
        footer = "%nThe token is in EMS_TOKEN or --token-file. With --cluster, it is the one in that cluster's keys.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class AdminCommand {
    private static final String SETTINGS = "As under ems.world, such as size=800.";

    @Mixin
    AdminSession master;

    @Command(description = "Print a token for EMS_TOKEN. The password is read from standard input.")
    void login(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        JsonNode answer = new MasterApi(master.masterUrl(), "")
                .json("POST", "/login", Map.of("name", name, "password", AdminSession.password()));
        master.out()
                .println(
                        master.json
                                ? answer.toPrettyString()
                                : answer.path("token").asString());
    }

    @Command(description = "List the worlds, or show one.")
    void worlds(@Parameters(paramLabel = "NAME", arity = "0..1") @Nullable String name)
            throws IOException, InterruptedException {
        JsonNode answer = master.api().json("GET", "/worlds" + AdminSession.one(name), null);
        master.printAs(answer, name == null ? AdminReports::worlds : AdminReports::world);
    }

    @Command(description = "Create a world.")
    void create(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "SETTING=VALUE", description = SETTINGS) @Nullable Map<String, String> settings)
            throws IOException, InterruptedException {
        Map<String, String> all = new TreeMap<>(settings == null ? Map.of() : settings);
        all.put("name", name);
        master.printWorld(master.api().json("POST", "/worlds", all));
    }

    @Command(description = "Change a world's settings.")
    void set(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "SETTING=VALUE", arity = "1..*", description = SETTINGS)
                    Map<String, String> settings)
            throws IOException, InterruptedException {
        master.printWorld(master.api().json("PATCH", "/worlds" + AdminSession.one(name), settings));
    }

    @Command(
            description =
                    "Restart a world from its checkpoint, with its pending settings. Its players rejoin by themselves.")
    void restart(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        master.call("POST", "/worlds" + AdminSession.one(name) + "/restart", null);
    }

    @Command(description = "Close a world.")
    void close(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        master.call("DELETE", "/worlds" + AdminSession.one(name), null);
    }

    @Command(description = "Show why a world last failed, with the stack trace.")
    void failure(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        JsonNode failure = master.api()
                .json("GET", "/worlds" + AdminSession.one(name), null)
                .path("lastFailure");
        String text = failure.isObject()
                ? "At " + failure.path("at").asString() + ", failure "
                        + failure.path("inARow").asInt() + " in a row, in "
                        + (failure.path("inGame").asBoolean() ? "the game: " : "EMS: ")
                        + failure.path("summary").asString() + "\n"
                        + failure.path("stackTrace").asString()
                : "The world has never failed.";
        (master.json
                        ? failure.toPrettyString().lines()
                        : text.lines().map(line -> TerminalText.text(line.replace("\t", "    "))))
                .forEach(master.out()::println);
    }

    @Command(description = "Start a world that kept failing again, from its checkpoint.")
    void reopen(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        master.call("POST", "/worlds" + AdminSession.one(name) + "/reopen", null);
    }

    @Command(description = "Show where a world's players are.")
    void map(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        master.getPart("/worlds" + AdminSession.one(name) + "/map", "players");
    }

    @Command(description = "Show a world's last ten minutes.")
    void history(@Parameters(paramLabel = "WORLD") String name) throws IOException, InterruptedException {
        master.getPart("/worlds" + AdminSession.one(name) + "/history", "samples");
    }

    @Command(description = "List the worlds that have a recording, closed ones too.")
    void recordings() throws IOException, InterruptedException {
        master.get("/recordings");
    }

    @Command(description = "Save the recording of a world, open or closed.")
    void recording(
            @Parameters(
                            paramLabel = "WORLD",
                            description =
                                    "A name, for the newest recorded world of that name; or an id from `recordings`.")
                    String name,
            @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        JsonNode named = master.api().json("GET", "/recordings?name=" + MasterApi.part(name), null);
        Require.that(
                !name.isEmpty() && (!named.isEmpty() || name.matches("\\d{1,18}")),
                "no world named '" + name
                        + "' has a recording; `ems admin recordings` lists those that do, and a world's 'record' turns it on");
        master.save("/recordings/" + (named.isEmpty() ? name : named.at("/0/id").asLong()) + "/file", file);
    }

    @Command(description = "List the mirrors.")
    void mirrors() throws IOException, InterruptedException {
        master.get("/mirrors");
    }

    @Command(description = "Move a mirror's worlds elsewhere.")
    void drain(
            @Parameters(paramLabel = "MIRROR") String name,
            @Option(
                            names = {"-y", "--yes"},
                            description = "Do not ask, even if players have nowhere to go.")
                    boolean yes)
            throws IOException, InterruptedException {
        String path = "/mirrors" + AdminSession.one(name) + "/drain";
        JsonNode stranded = master.api().json("GET", path, null);
        boolean drops =
                stranded.valueStream().anyMatch(world -> world.path("players").asInt() > 0);
        if (!yes && drops) {
            master.confirm(AdminReports.stranded(name, stranded));
        }
        master.call("PUT", path + "?force=" + (yes || drops), null);
        if (!stranded.isEmpty() && (yes || !drops)) {
            master.warn(stranded.size() + " of its worlds have no other mirror to go to, and stay on " + name);
        }
    }

    @Command(description = "Let a drained mirror take worlds again.")
    void resume(@Parameters(paramLabel = "MIRROR") String name) throws IOException, InterruptedException {
        master.call("DELETE", "/mirrors" + AdminSession.one(name) + "/drain", null);
    }

    @Command(description = "List the latest verdicts, or show one.")
    void verdicts(@Parameters(paramLabel = "ID", arity = "0..1") @Nullable Long id)
            throws IOException, InterruptedException {
        master.get("/verdicts" + AdminSession.one(id));
    }

    @Command(description = "Save a verdict's evidence.")
    void evidence(@Parameters(paramLabel = "VERDICT") long id, @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        master.save("/verdicts/" + id + "/evidence", file);
    }

    @Command(description = "List the latest suspicions.")
    void suspicions() throws IOException, InterruptedException {
        master.get("/suspicions");
    }

    @Command(description = "Find accounts by id, or by any part of their name.")
    void players(@Parameters(paramLabel = "TEXT", defaultValue = "") String text)
            throws IOException, InterruptedException {
        master.get("/players?q=" + MasterApi.part(text));
    }

    @Command(description = "Show a player's connection, links and sessions, and the cause of any lag.")
    void player(
            @Parameters(
                            paramLabel = "PLAYER",
                            description = "An account's id, or a name or part of one that only it has.")
                    String text)
            throws IOException, InterruptedException {
        List<JsonNode> found = master.api()
                .json("GET", "/players?q=" + MasterApi.part(text), null)
                .valueStream()
                .toList();
        List<JsonNode> meant = Stream.of("id", "name")
                .map(field -> found.stream()
                        .filter(player -> player.path(field).asString().equalsIgnoreCase(text.strip()))
                        .toList())
                .filter(exact -> !exact.isEmpty())
                .findFirst()
                .orElse(found);
        Require.that(!meant.isEmpty(), "no account has '" + text + "' in its name");
        Require.that(meant.size() == 1, "several accounts match; give the id of one, as `ems admin players` lists it");
        master.printAs(
                ((ObjectNode) meant.get(0))
                        .set(
                                "lag",
                                master.api()
                                        .json(
                                                "GET",
                                                "/players/"
                                                        + meant.get(0)
                                                                .path("id")
                                                                .asLong() + "/lag",
                                                null)),
                AdminReports::player);
    }

    @Command(description = "Ban an account.")
    void ban(
            @Parameters(paramLabel = "ACCOUNT") long id,
            @Option(names = "--reason", paramLabel = "TEXT", required = true, description = "The player sees it.")
                    String reason,
            @Option(names = "--for", paramLabel = "DURATION", description = "Default: for good.") @Nullable
                    Duration length,
            @Option(names = "--shorten", description = "Replace a ban that would last longer.") boolean shorten)
            throws IOException, InterruptedException {
        master.call(
                "PUT",
                "/players/" + id + "/ban",
                length == null
                        ? Map.of("reason", reason)
                        : Map.of("reason", reason, "until", Instant.now().plus(length), "shorten", shorten));
    }

    @Command(description = "Lift a ban.")
    void pardon(@Parameters(paramLabel = "ACCOUNT") long id) throws IOException, InterruptedException {
        master.call("DELETE", "/players/" + id + "/ban", null);
    }

    @Command(
            description =
                    "Set how long an account may play. Each flag leaves the other's value as it is. With neither, it plays freely.")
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
        if (until != null && until.isBefore(LocalDate.now(ZoneOffset.UTC))) {
            master.warn(until + " has passed, so only the account's minutes, if it has any, let it play");
        }
        Map<String, Object> given = new TreeMap<>();
        Optional.ofNullable(until).ifPresent(day -> given.put("lastPaidDay", day));
        Optional.ofNullable(minutes).ifPresent(left -> given.put("minutesLeft", left));
        master.call(given.isEmpty() ? "PUT" : "PATCH", "/players/" + id + "/entitlement", given);
    }

    @Command(description = "Save all that is stored on an account.")
    void export(@Parameters(paramLabel = "ACCOUNT") long id, @Parameters(paramLabel = "FILE") Path file)
            throws IOException, InterruptedException {
        master.save("/players/" + id + "/export", file);
    }

    @Command(description = "Delete an account for good.")
    void delete(@Parameters(paramLabel = "ACCOUNT") long id) throws IOException, InterruptedException {
        master.call("DELETE", "/players/" + id, null);
    }

    @Command(description = "Save each account's play time as CSV.")
    void usage(
            @Parameters(paramLabel = "FILE") Path file,
            @Option(names = "--from", paramLabel = "DATE", description = "The first day, in UTC.") @Nullable
                    LocalDate from,
            @Option(names = "--to", paramLabel = "DATE", description = "The last day.") @Nullable LocalDate to)
            throws IOException, InterruptedException {
        master.save("/usage?from=" + Objects.toString(from, "") + "&to=" + Objects.toString(to, ""), file);
    }

    @Command(description = "List operators' latest actions.")
    void audit(
            @Parameters(
                            paramLabel = "TEXT",
                            arity = "0..1",
                            defaultValue = "",
                            description = "Only entries that hold this.")
                    String text,
            @Option(
                            names = "--operator",
                            paramLabel = "NAME",
                            defaultValue = "",
                            description = "Only this operator's, as the log names it, such as \"(admin token)\".")
                    String operator,
            @Option(
                            names = "--action",
                            paramLabel = "NAME",
                            defaultValue = "",
                            description = "Only actions that start so, such as ban, entitle, change world or drain.")
                    String action,
            @Option(
                            names = "--target",
                            paramLabel = "NAME",
                            defaultValue = "",
                            description = "Only on this world, mirror or \"account ID\".")
                    String target,
            @Option(names = "--before", paramLabel = "ID", description = "The 200 entries before this one.") @Nullable
                    Long before)
            throws IOException, InterruptedException {
        String query = "?q=" + MasterApi.part(text) + "&operator=" + MasterApi.part(operator) + "&action="
                + MasterApi.part(action) + "&target=" + MasterApi.part(target) + "&before="
                + Objects.toString(before, "");
        master.printAs(master.api().json("GET", "/audit" + query, null), AdminReports::audit);
    }

    @Command(description = "List the operators.")
    void operators() throws IOException, InterruptedException {
        master.get("/operators");
    }

    @Command(description = "Add or replace an operator. The password is read from standard input.")
    void grant(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "ROLE", description = "viewer or admin.") Operator.Role role)
            throws IOException, InterruptedException {
        master.call(
                "PUT",
                "/operators" + AdminSession.one(name),
                Map.of("role", role, "password", AdminSession.password()));
    }

    @Command(description = "Remove an operator.")
    void revoke(@Parameters(paramLabel = "NAME") String name) throws IOException, InterruptedException {
        master.call("DELETE", "/operators" + AdminSession.one(name), null);
    }
}
