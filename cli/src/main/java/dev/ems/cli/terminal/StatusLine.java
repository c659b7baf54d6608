package dev.ems.cli.terminal;

import java.io.Console;
import java.io.PrintWriter;

/** A status line that rewrites itself on a terminal. In a file or a pipe, each one is a line of its own. */
public final class StatusLine {
    private static final boolean ON_TERMINAL = onTerminal();

    private final PrintWriter out;
    private int width;

    public StatusLine(PrintWriter out) {
        this.out = out;
    }

    /** From JDK 22 to 24 there is a console even behind a pipe, and only a method that JDK 17 lacks can tell. */
    @SuppressWarnings("SystemConsoleNull")
    private static boolean onTerminal() {
        Console console = System.console();
        try {
            return console != null
                    && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
        } catch (ReflectiveOperationException olderJdk) {
            return true;
        }
    }

    public void show(String status) {
        if (ON_TERMINAL) {
            out.print("\r" + status + " ".repeat(Math.max(0, width - status.length())));
            width = status.length();
        } else {
            out.println(status);
        }
        out.flush();
    }

    /** Prints a line that stays. */
    public void print(String line) {
        if (width > 0) {
            out.print("\r" + " ".repeat(width + 2) + "\r");
            width = 0;
        }
        out.println(line);
        out.flush();
    }
}
