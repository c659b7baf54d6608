package dev.ems.cli.admin;

import com.google.common.base.CaseFormat;
import dev.ems.cli.terminal.TerminalText;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** JSON as aligned lines. */
final class JsonTables {
    private JsonTables() {}

    /** A list becomes a row for each item, and an object a row for each field. */
    static List<String> lines(JsonNode json) {
        List<List<String>> rows = new ArrayList<>();
        if (json.isObject()) {
            fields("", json, rows);
        } else if (!json.isEmpty()) {
            List<String> columns = json.get(0).propertyNames().stream()
                    .filter(name ->
                            json.valueStream().noneMatch(item -> item.path(name).isObject()))
                    .toList();
            rows.add(columns.stream()
                    .map(name -> CaseFormat.LOWER_CAMEL.to(CaseFormat.UPPER_UNDERSCORE, name))
                    .toList());
            json.forEach(item ->
                    rows.add(columns.stream().map(name -> cell(item.path(name))).toList()));
        }
        if (rows.isEmpty()) {
            return List.of(json.isArray() ? "None." : "Done.");
        }
        String format = IntStream.range(0, rows.get(0).size())
                .mapToObj(column -> "%-"
                        + (2
                                + rows.stream()
                                        .mapToInt(row -> row.get(column).length())
                                        .max()
                                        .orElse(0)) + "s")
                .collect(Collectors.joining());
        return rows.stream()
                .map(row -> String.format(format, row.toArray()).stripTrailing())
                .toList();
    }

    private static void fields(String path, JsonNode json, List<List<String>> rows) {
        if (json.isObject()) {
            json.properties().forEach(field -> fields(path + "." + field.getKey(), field.getValue(), rows));
        } else if (json.path(0).isObject()) {
            IntStream.range(0, json.size()).forEach(i -> fields(path + "." + (i + 1), json.get(i), rows));
        } else {
            rows.add(List.of(path.substring(1), cell(json)));
        }
    }

    private static String cell(JsonNode value) {
        String text = value.isArray()
                ? value.valueStream()
                        .map(item -> cell(item.isObject() ? item.iterator().next() : item))
                        .collect(Collectors.joining(","))
                : value.isNull() ? "" : value.asString();
        return text.isEmpty() ? "-" : TerminalText.text(text);
    }
}
