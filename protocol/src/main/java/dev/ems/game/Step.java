package dev.ems.game;

/** What a move may depend on besides the avatar and its input. */
public interface Step {

    /** The round's length. It changes as the master tunes it, so multiply every speed by this. */
    double seconds();

    /** The side of the square world. */
    double worldSize();

    /** The nearest coordinate inside the world. */
    default double clamp(double coordinate) {
        return Math.max(0, Math.min(worldSize(), coordinate));
    }
}
