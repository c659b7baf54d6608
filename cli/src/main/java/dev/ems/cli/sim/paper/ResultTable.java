package dev.ems.cli.sim.paper;

import java.util.ArrayList;
import java.util.List;

/** A table of results. */
record ResultTable(List<String> columns, List<List<Object>> rows) {
    ResultTable(String... columns) {
        this(List.of(columns), new ArrayList<>());
    }

    void add(Object... cells) {
        rows.add(List.of(cells));
    }

    Object cell(List<Object> row, String column) {
        return row.get(columns.indexOf(column));
    }
}
