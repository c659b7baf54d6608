package dev.ems.cli.play;

import dev.ems.client.Seen;
import dev.ems.client.View;
import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.Compass;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Dimension;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Shape;
import java.awt.Stroke;
import java.awt.geom.Arc2D;
import java.awt.geom.Ellipse2D;
import java.awt.geom.Line2D;
import java.awt.geom.Rectangle2D;

/** Draws the world around the player. */
final class WorldPainter {
    private static final double SIGHT = new Arena().spec().interestRadius();
    private static final double BODY = 2;
    private static final int GRID_UNITS = 10;
    private static final Stroke SOLID = new BasicStroke(1.5f, BasicStroke.CAP_ROUND, BasicStroke.JOIN_ROUND);
    private static final Stroke DASHED =
            new BasicStroke(1.5f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, new float[] {6, 6}, 0);
    private static final Stroke THICK = new BasicStroke(3.5f, BasicStroke.CAP_ROUND, BasicStroke.JOIN_ROUND);

    private final Graphics2D pen;
    private final Dimension window;
    private final View<Arena.Avatar> view;
    private final Position centre;
    private final double scale;

    WorldPainter(Graphics2D pen, Dimension window, View<Arena.Avatar> view) {
        this.pen = pen;
        this.window = window;
        this.view = view;
        this.centre = view.self().position();
        this.scale = Math.min(window.width, window.height) / (2.05 * SIGHT);
    }

    void draw(EventFeed news, int aim) {
        ground();
        for (Seen<Arena.Avatar> other : view.neighbours()) {
            line(centre, other.position(), Palette.faded(colourOf(other), 0.4), other.direct() ? SOLID : DASHED);
        }
        for (Entity<?> entity : view.entities()) {
            if (entity.state() instanceof Arena.Pickup pickup) {
                pickup(entity.position(), pickup.heals());
            }
        }
        for (EventFeed.Tracer tracer : news.tracers) {
            line(
                    tracer.shot().from(),
                    tracer.shot().to(),
                    Palette.faded(
                            tracer.shot().hit() ? Palette.HARM : Palette.TEXT,
                            1 - (System.nanoTime() - tracer.firedNs()) / (double) EventFeed.SHOT_NS),
                    THICK);
        }
        view.neighbours()
                .forEach(other ->
                        avatar(other, colourOf(other), other.name() + (other.direct() ? " · direct" : " · relayed")));
        line(centre, Compass.go(centre, aim, 2 * BODY), Palette.SELF, THICK);
        avatar(view.self(), Palette.SELF, view.self().name());
    }

    private void ground() {
        pen.setColor(Palette.GROUND);
        pen.fillRect(0, 0, window.width, window.height);
        Rectangle2D world = new Rectangle2D.Double(x(0), y(0), scale * view.worldSize(), scale * view.worldSize());
        pen.setColor(Palette.FLOOR);
        pen.fill(disc(centre, SIGHT));
        pen.setColor(Palette.GRID);
        double step = GRID_UNITS * scale;
        for (int i = 0; i * step < Math.max(window.width, window.height) + step; i++) {
            pen.draw(new Line2D.Double(x(0) % step + i * step, 0, x(0) % step + i * step, window.height));
            pen.draw(new Line2D.Double(0, y(0) % step + i * step, window.width, y(0) % step + i * step));
        }
        pen.setColor(Palette.DIM);
        pen.draw(world);
    }

    private void pickup(Position at, boolean heals) {
        Color colour = heals ? Palette.HARM : Palette.TEXT;
        line(Compass.go(at, 90, 1), Compass.go(at, 270, 1), colour, THICK);
        if (heals) {
            line(Compass.go(at, 0, 1), Compass.go(at, 180, 1), colour, THICK);
        }
        pen.setStroke(SOLID);
        pen.draw(disc(at, 1.8));
    }

    private void avatar(Seen<Arena.Avatar> seen, Color colour, String label) {
        pen.setColor(Palette.faded(colour, seen.avatar().isAlive() ? 1 : 0.2));
        pen.fill(disc(seen.position(), 0.7 * BODY));
        pen.setStroke(THICK);
        pen.draw(new Arc2D.Double(
                disc(seen.position(), 1.1 * BODY).getBounds2D(),
                90,
                360.0 * seen.avatar().health() / Arena.FULL_HEALTH,
                Arc2D.OPEN));
        pen.setColor(Palette.DIM);
        pen.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, 12));
        pen.drawString(
                label, (float) x(seen.position().x()) - pen.getFontMetrics().stringWidth(label) / 2f, (float)
                        y(seen.position().y() - 1.7 * BODY));
    }

    private static Color colourOf(Seen<?> other) {
        return other.direct() ? Palette.DIRECT : Palette.RELAYED;
    }

    private void line(Position from, Position to, Color colour, Stroke stroke) {
        pen.setColor(colour);
        pen.setStroke(stroke);
        pen.draw(new Line2D.Double(x(from.x()), y(from.y()), x(to.x()), y(to.y())));
    }

    private Shape disc(Position at, double radius) {
        return new Ellipse2D.Double(x(at.x() - radius), y(at.y() - radius), 2 * radius * scale, 2 * radius * scale);
    }

    private double x(double units) {
        return window.width / 2.0 + (units - centre.x()) * scale;
    }

    private double y(double units) {
        return window.height / 2.0 + (units - centre.y()) * scale;
    }
}
