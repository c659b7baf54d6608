package dev.ems.cli.play;

import dev.ems.client.Session;
import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.Compass;
import dev.ems.game.Position;
import java.awt.Dimension;
import java.awt.Point;
import java.awt.event.FocusAdapter;
import java.awt.event.FocusEvent;
import java.awt.event.KeyAdapter;
import java.awt.event.KeyEvent;
import java.awt.event.MouseAdapter;
import java.awt.event.MouseEvent;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import javax.swing.JComponent;
import org.jspecify.annotations.Nullable;

/** Turns the keyboard and the mouse into inputs and chat. */
final class InputControls {
    private static final int LONGEST_LINE = 120;
    private final Session<Arena.Avatar, Arena.Input> session;
    private final Set<Integer> held = new HashSet<>();
    private Point pointer = new Point();
    private boolean firing;
    /** Stays set until it is sent, so that a click between two frames counts. */
    private boolean clicked;

    private @Nullable String draft;

    InputControls(Session<Arena.Avatar, Arena.Input> session) {
        this.session = session;
    }

    void listenTo(JComponent stage) {
        MouseAdapter mouse = new MouseAdapter() {
            @Override
            public void mousePressed(MouseEvent event) {
                firing = true;
                clicked = true;
                stage.requestFocusInWindow();
            }

            @Override
            public void mouseReleased(MouseEvent event) {
                firing = false;
            }

            @Override
            public void mouseMoved(MouseEvent event) {
                pointer = event.getPoint();
            }

            @Override
            public void mouseDragged(MouseEvent event) {
                pointer = event.getPoint();
            }
        };
        stage.addMouseListener(mouse);
        stage.addMouseMotionListener(mouse);
        stage.setFocusable(true);
        stage.addFocusListener(new FocusAdapter() {
            @Override
            public void focusLost(FocusEvent event) {
                held.clear();
            }
        });
        stage.addKeyListener(new KeyAdapter() {
            @Override
            public void keyPressed(KeyEvent event) {
                press(event.getKeyCode());
            }

            @Override
            public void keyReleased(KeyEvent event) {
                held.remove(event.getKeyCode());
            }

            @Override
            public void keyTyped(KeyEvent event) {
                if (draft != null && !Character.isISOControl(event.getKeyChar()) && draft.length() < LONGEST_LINE) {
                    draft += event.getKeyChar();
                }
            }
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The line shows when its event comes back.
    private void press(int key) {
        if (key == KeyEvent.VK_ENTER) {
            if (draft != null && !draft.isBlank()) {
                session.command(new Arena.Say(draft));
            }
            draft = draft == null ? "" : null;
            held.clear();
        } else if (key == KeyEvent.VK_ESCAPE) {
            if (draft == null) {
                session.close();
            }
            draft = null;
        } else if (draft == null) {
            held.add(key);
        } else if (key == KeyEvent.VK_BACK_SPACE && !draft.isEmpty()) {
            draft = draft.substring(0, draft.offsetByCodePoints(draft.length(), -1));
        }
    }

    /** The chat line being typed. */
    Optional<String> draft() {
        return Optional.ofNullable(draft);
    }

    /** The avatar is at the window's centre. */
    int aim(Dimension window) {
        return Compass.towards(
                new Position(window.width / 2.0, window.height / 2.0), new Position(pointer.x, pointer.y));
    }

    void send(Dimension window) {
        Position origin = new Position(0, 0);
        Position way = new Position(
                pressed(KeyEvent.VK_D, KeyEvent.VK_RIGHT) - pressed(KeyEvent.VK_A, KeyEvent.VK_LEFT),
                pressed(KeyEvent.VK_S, KeyEvent.VK_DOWN) - pressed(KeyEvent.VK_W, KeyEvent.VK_UP));
        Arena.Input input = new Arena.Input(
                Compass.towards(origin, way),
                way.equals(origin) ? Arena.Gait.STAND : Arena.Gait.RUN,
                firing || clicked,
                aim(window));
        clicked = false;
        if (session.view()
                .secret(Arena.Ammunition.class)
                .filter(left -> left.spare() > 0
                        && (left.loaded() == 0 || (held.contains(KeyEvent.VK_R) && left.loaded() < Arena.MAGAZINE)))
                .isPresent()) {
            session.send(input, new Arena.Reload());
        } else {
            session.send(input);
        }
    }

    private int pressed(int key, int arrow) {
        return held.contains(key) || held.contains(arrow) ? 1 : 0;
    }
}
