package dev.ems.cli.cluster;

import dev.ems.cli.Ems;
import java.awt.Robot;
import java.awt.event.InputEvent;
import java.awt.event.KeyEvent;
import java.io.File;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.imageio.ImageIO;

/** Runs {@code ems play} on the display, works its keyboard and mouse, and takes a picture. */
final class WindowDriver {
    private WindowDriver() {}

    /** The arguments are the cluster file and where the picture goes. */
    public static void main(String[] arguments) throws Exception {
        CompletableFuture<Integer> status = CompletableFuture.supplyAsync(
                () -> Ems.commandLine().execute("play", "--cluster", arguments[0], "--name", "pat"),
                task -> new Thread(task).start());
        TestCluster.eventually()
                .until(() -> Stream.of(java.awt.Frame.getFrames()).anyMatch(java.awt.Frame::isShowing));
        Robot robot = new Robot();
        robot.setAutoDelay(100);
        robot.delay(1000);
        robot.mouseMove(700, 300);
        for (int click = 0; click < 2; click++) {
            robot.mousePress(InputEvent.BUTTON1_DOWN_MASK);
            robot.mouseRelease(InputEvent.BUTTON1_DOWN_MASK);
        }
        for (int key : new int[] {
            KeyEvent.VK_D, KeyEvent.VK_A, KeyEvent.VK_ENTER, KeyEvent.VK_H, KeyEvent.VK_I, KeyEvent.VK_ENTER
        }) {
            type(robot, key);
        }
        robot.delay(2000);
        ImageIO.write(
                robot.createScreenCapture(java.awt.Frame.getFrames()[0].getBounds()), "png", new File(arguments[1]));
        type(robot, KeyEvent.VK_ESCAPE);
        System.exit(status.join());
    }

    private static void type(Robot robot, int key) {
        robot.keyPress(key);
        robot.delay(200);
        robot.keyRelease(key);
    }
}
