package dev.ems.cli.admin;

import dev.ems.cli.terminal.TerminalText;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The answers that read better in words than as one table. */
final class AdminReports {
    private static final int LATEST_SAMPLES = 12;

    private AdminReports() {}

    static List<String> world(JsonNode world) {
        List<String> lines = new ArrayList<>(JsonTables.lines(
                ((ObjectNode) world.deepCopy()).without(List.of("settings", "sources", "pending", "warnings"))));
        ArrayNode settings = JsonMapper.shared().createArrayNode();
        world.path("settings")
                .forEachEntry((name, value) -> settings.addObject()
                        .put("setting", name)
                        .put(
                                "value",
                                value.asString()
                                        + (world.path("pending").has(name)
                                                ? " (pending; "
                                                        + world.path("pending")
                                                                .path(name)
                                                                .asString() + " until a restart)"
                                                : ""))
                        .put("from", world.path("sources").path(name).asString()));
        section(lines, "", settings);
        if (!world.path("pending").isEmpty()) {
            lines.addAll(List.of(
                    "", "`ems admin restart " + world.path("name").asString() + "` applies the pending settings."));
        }
        return lines;
    }

    static List<String> worlds(JsonNode worlds) {
        ArrayNode rows = JsonMapper.shared().createArrayNode();
        for (JsonNode world : worlds) {
            rows.add(((ObjectNode) world.deepCopy())
                    .put("pending", String.join(",", world.path("pending").propertyNames())));
        }
        return JsonTables.lines(rows);
    }

    static List<String> player(JsonNode player) {
        JsonNode lag = player.path("lag");
        List<String> lines = new ArrayList<>(
                List.of(TerminalText.text(lag.at("/diagnosis/sentence").asString()), ""));
        ObjectNode facts = ((ObjectNode) player.deepCopy()).without("lag");
        facts.set("troubleLastSeen", lag.at("/diagnosis/at"));
        facts.set("mirror", lag.path("mirror"));
        facts.set("connected", lag.path("connected"));
        lines.addAll(JsonTables.lines(facts));
        JsonNode samples = lag.path("samples");
        section(
                lines,
                "The last minute, with shares from 0 to 1 (--json has ten):",
                JsonMapper.shared()
                        .createArrayNode()
                        .addAll(samples.valueStream()
                                .skip(Math.max(0, samples.size() - LATEST_SAMPLES))
                                .toList()));
        section(lines, "Links:", lag.path("links"));
        section(lines, "Sessions:", lag.path("sessions"));
        return lines;
    }

    static List<String> audit(JsonNode entries) {
        ArrayNode rows = JsonMapper.shared().createArrayNode();
        for (JsonNode entry : entries) {
            String changes = entry.path("changes")
                    .valueStream()
                    .map(change -> change.path("name").asString() + ": " + valueOf(change.path("from")) + " -> "
                            + valueOf(change.path("to")))
                    .collect(Collectors.joining("; "));
            ObjectNode row = ((ObjectNode) entry.deepCopy()).without("changes");
            rows.add(changes.isEmpty() ? row : row.put("detail", changes));
        }
        return JsonTables.lines(rows);
    }

    static String stranded(String mirror, JsonNode worlds) {
        return "No other mirror can take these worlds. They stay on " + mirror
                + ", and their players are dropped when it stops:\n" + String.join("\n", JsonTables.lines(worlds))
                + "\nDrain it all the same?";
    }

    private static String valueOf(JsonNode value) {
        return value.isNull() || value.asString().isEmpty() ? "none" : value.asString();
    }

    private static void section(List<String> lines, String title, JsonNode table) {
        lines.add("");
        if (!title.isEmpty()) {
            lines.add(title);
        }
        lines.addAll(JsonTables.lines(table));
    }
}
