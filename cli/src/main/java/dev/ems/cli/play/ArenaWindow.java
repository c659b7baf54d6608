package dev.ems.cli.play;

import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.examples.arena.Arena;
import java.awt.Cursor;
import java.awt.Dimension;
import java.awt.Graphics;
import java.awt.Graphics2D;
import java.awt.RenderingHints;
import java.awt.event.WindowAdapter;
import java.awt.event.WindowEvent;
import javax.swing.JFrame;
import javax.swing.JPanel;
import javax.swing.SwingUtilities;

/** The render loop: each frame sends the controls' input, takes the events, and draws the view. */
final class ArenaWindow {
    private static final int FRAME_MS = 16;
    private final Session<Arena.Avatar, Arena.Input> session;
    private final EventFeed news = new EventFeed();
    private final InputControls controls;

    ArenaWindow(Session<Arena.Avatar, Arena.Input> session) {
        this.session = session;
        this.controls = new InputControls(session);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Closing the window cannot fail.
    void open() {
        JPanel stage = new JPanel() {
            @Override
            protected void paintComponent(Graphics graphics) {
                Graphics2D pen = (Graphics2D) graphics.create();
                pen.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
                pen.setRenderingHint(RenderingHints.KEY_TEXT_ANTIALIASING, RenderingHints.VALUE_TEXT_ANTIALIAS_ON);
                View<Arena.Avatar> view = session.view();
                new WorldPainter(pen, getSize(), view).draw(news, controls.aim(getSize()));
                new HudPainter(pen, getSize()).draw(view, session.stats(), news, controls.draft());
                pen.dispose();
            }
        };
        stage.setPreferredSize(new Dimension(1100, 760));
        stage.setCursor(Cursor.getPredefinedCursor(Cursor.CROSSHAIR_CURSOR));
        controls.listenTo(stage);
        JFrame frame = new JFrame("EMS arena");
        frame.setContentPane(stage);
        frame.pack();
        frame.addWindowListener(new WindowAdapter() {
            @Override
            public void windowClosing(WindowEvent event) {
                session.close();
            }
        });
        javax.swing.Timer frames = new javax.swing.Timer(FRAME_MS, tick -> {
            controls.send(stage.getSize());
            news.take(session.events(), session.view());
            stage.repaint();
        });
        session.ended()
                .thenRun(() -> SwingUtilities.invokeLater(() -> {
                    frames.stop();
                    frame.dispose();
                }));
        frame.setVisible(true);
        stage.requestFocusInWindow();
        frames.start();
    }
}
