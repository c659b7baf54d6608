package dev.ems.cli.play;

import java.awt.Color;

/** The console's colours. */
final class Palette {
    static final Color GROUND = new Color(0x0D1117);
    static final Color FLOOR = new Color(0x151C27);
    static final Color GRID = new Color(0x202A39);
    static final Color TEXT = new Color(0xE4EAF2);
    static final Color DIM = new Color(0x8B98AB);
    static final Color SELF = new Color(0x56B4E9);
    static final Color DIRECT = new Color(0x35C99A);
    static final Color RELAYED = new Color(0xF0A838);
    static final Color HARM = new Color(0xF4726B);

    private Palette() {}

    static Color faded(Color colour, double share) {
        return new Color(
                colour.getRed(), colour.getGreen(), colour.getBlue(), (int) (255 * Math.max(0, Math.min(1, share))));
    }
}
