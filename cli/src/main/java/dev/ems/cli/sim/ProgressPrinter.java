package dev.ems.cli.sim;

import dev.ems.cli.terminal.StatusLine;
import java.io.PrintWriter;
import java.util.Locale;

/** Shows how far a long run has come, every few seconds. Thread-safe. */
final class ProgressPrinter {
    private static final double EVERY_SECONDS = 5;

    private final long startedAtNs = System.nanoTime();
    private final StatusLine terminal;
    private final String what;
    private double shownAt;

    ProgressPrinter(PrintWriter out, String what) {
        this.terminal = new StatusLine(out);
        this.what = what;
    }

    synchronized void show(double share) {
        double seconds = seconds();
        if (seconds - shownAt >= EVERY_SECONDS && share > 0) {
            shownAt = seconds;
            terminal.show(String.format(
                    Locale.ROOT, "%s: %.0f %%, about %.0f s to go", what, 100 * share, seconds * (1 - share) / share));
        }
    }

    synchronized void print(String line) {
        terminal.print(line);
    }

    double seconds() {
        return (System.nanoTime() - startedAtNs) / 1e9;
    }
}
