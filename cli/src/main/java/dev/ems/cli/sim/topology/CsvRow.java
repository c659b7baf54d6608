package dev.ems.cli.sim.topology;

import java.util.List;

/** A row that is not empty, and the line of the file on which it begins. */
record CsvRow(long line, List<String> cells) {
    String cell(int column) {
        return column < cells.size() ? cells.get(column) : "";
    }
}
