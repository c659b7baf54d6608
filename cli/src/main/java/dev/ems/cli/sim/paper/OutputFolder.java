package dev.ems.cli.sim.paper;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.jfree.chart.ChartFactory;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogarithmicAxis;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Where tables and charts go. */
public final class OutputFolder {
    /** Okabe and Ito's colours, which stay apart for the colour-blind. */
    private static final int[] COLOURS = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000};

    /** One axis: the column that it shows, and its words. */
    record Axis(String column, String label, boolean isLogarithmic) {
        Axis(String column, String label) {
            this(column, label, false);
        }

        Axis logarithmic() {
            return new Axis(column, label, true);
        }
    }

    private final Path path;

    public OutputFolder(Path path) throws IOException {
        this.path = Files.createDirectories(path);
        Files.delete(Files.createTempFile(path, "writable", ""));
        System.setProperty("java.awt.headless", "true");
    }

    void table(String name, ResultTable sheet) throws IOException {
        try (CSVPrinter csv =
                CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get().print(path.resolve(name + ".csv"), UTF_8)) {
            csv.printRecord(sheet.columns());
            csv.printRecords(sheet.rows());
        }
    }

    /** Draws a line for each value of the sheet's first column. */
    void chart(String name, String title, ResultTable sheet, Axis x, Axis y) throws IOException {
        Map<String, XYSeries> lines = new LinkedHashMap<>();
        for (List<Object> row : sheet.rows()) {
            lines.computeIfAbsent(row.get(0).toString(), XYSeries::new)
                    .add((Number) sheet.cell(row, x.column), (Number) sheet.cell(row, y.column));
        }
        XYSeriesCollection data = new XYSeriesCollection();
        lines.values().forEach(data::addSeries);
        JFreeChart chart = ChartFactory.createXYLineChart(title, x.label, y.label, data);
        chart.getTitle().setFont(new Font(Font.SANS_SERIF, Font.BOLD, 16));
        XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
        for (int i = 0; i < lines.size(); i++) {
            renderer.setSeriesPaint(i, new Color(COLOURS[i % COLOURS.length]));
            renderer.setSeriesStroke(i, new BasicStroke(2));
        }
        XYPlot plot = chart.getXYPlot();
        plot.setRenderer(renderer);
        if (y.isLogarithmic) {
            plot.setRangeAxis(new LogarithmicAxis(y.label));
        }
        plot.setBackgroundPaint(Color.WHITE);
        plot.setDomainGridlinePaint(Color.LIGHT_GRAY);
        plot.setRangeGridlinePaint(Color.LIGHT_GRAY);
        ChartUtils.saveChartAsPNG(path.resolve(name + ".png").toFile(), chart, 720, 420);
    }
}
