package dev.ems.cli.play;

import com.google.common.base.Ascii;
import dev.ems.client.LinkStats;
import dev.ems.client.Seen;
import dev.ems.client.View;
import dev.ems.examples.arena.Arena;
import java.awt.Color;
import java.awt.Dimension;
import java.awt.Font;
import java.awt.Graphics2D;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Draws the text over the field: the link, the scoreboard, the chat and the ammunition. */
final class HudPainter {
    private static final int MARGIN = 18;
    private static final int LINE = 21;
    private static final int RANKS = 8;
    private static final int BOARD_WIDTH = 170;
    private final Graphics2D pen;
    private final Dimension window;

    HudPainter(Graphics2D pen, Dimension window) {
        this.pen = pen;
        this.window = window;
    }

    void draw(View<Arena.Avatar> view, LinkStats link, EventFeed news, Optional<String> draft) {
        pen.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, 14));
        left(
                link.connected()
                        ? link.mirror() + " · " + link.refereeRoundTrip().toMillis() + " ms"
                        : "Finding another mirror",
                row(0),
                link.connected() ? Palette.TEXT : Palette.HARM);
        long direct = view.neighbours().stream().filter(Seen::direct).count();
        left(direct + " direct", row(1), Palette.DIRECT);
        left((view.neighbours().size() - direct) + " relayed", row(2), Palette.RELAYED);
        scoreboard(news.ranking(), view.self().name());
        int bottom = window.height - MARGIN;
        int y = bottom - LINE * news.lines.size() - 6;
        for (EventFeed.Line line : news.lines) {
            left(line.text(), y, line.spoken() ? Palette.TEXT : Palette.DIM);
            y += LINE;
        }
        left(
                draft.map(text -> "> " + text + "_")
                        .orElse("WASD move · click shoots · R reloads · Enter chats · Esc leaves"),
                bottom,
                draft.isPresent() ? Palette.SELF : Palette.DIM);
        pen.setFont(new Font(Font.SANS_SERIF, Font.BOLD, 20));
        right(
                view.secret(Arena.Ammunition.class)
                        .map(left -> "Ammo " + left.loaded() + " + " + left.spare())
                        .orElse(""),
                bottom,
                Palette.TEXT);
        right(
                view.self().avatar().isAlive()
                        ? "Health " + view.self().avatar().health()
                        : "Respawning",
                bottom - 30,
                view.self().avatar().health() > Arena.FULL_HEALTH / 4 ? Palette.TEXT : Palette.HARM);
    }

    /** The best few, and the player wherever it stands. */
    private void scoreboard(List<Map.Entry<String, Integer>> ranking, String self) {
        for (int rank = 0; rank < ranking.size(); rank++) {
            Map.Entry<String, Integer> entry = ranking.get(rank);
            boolean own = entry.getKey().equals(self);
            if (rank < RANKS || own) {
                right(entry.getValue().toString(), row(Math.min(rank, RANKS)), own ? Palette.SELF : Palette.TEXT);
                pen.drawString(
                        (rank + 1) + "  " + Ascii.truncate(entry.getKey(), 14, "…"),
                        window.width - MARGIN - BOARD_WIDTH,
                        row(Math.min(rank, RANKS)));
            }
        }
    }

    private static int row(int number) {
        return MARGIN + 12 + number * LINE;
    }

    private void left(String text, int y, Color colour) {
        pen.setColor(colour);
        pen.drawString(text, MARGIN, y);
    }

    private void right(String text, int y, Color colour) {
        pen.setColor(colour);
        pen.drawString(text, window.width - MARGIN - pen.getFontMetrics().stringWidth(text), y);
    }
}
