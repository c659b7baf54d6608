package dev.ems.game;

import dev.ems.protocol.internal.spec.RecordList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * What the library needs to know about a game. Immutable: each {@code with} method returns a copy.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public final class GameSpec<A extends Record, I extends Record> {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

    private final String name;
    private final int version;
    private final Class<A> avatar;
    private final I idle;
    private final double interestRadius;
    private final RecordList records;

    private GameSpec(String name, int version, Class<A> avatar, I idle, double interestRadius, RecordList records) {
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "a game's name is 1 to 64 letters, digits, dots, dashes or underscores, not '" + name + "'");
        }
        if (!(interestRadius > 0) || Double.isInfinite(interestRadius)) {
            throw new IllegalArgumentException("the interest radius must be above 0, not " + interestRadius);
        }
        this.name = name;
        this.version = version;
        this.avatar = avatar;
        this.idle = idle;
        this.interestRadius = interestRadius;
        this.records = records;
    }

    /**
     * A game at version 1 with an interest radius of 50.
     *
     * @param idle the input of a player who does nothing
     */
    public static <A extends Record, I extends Record> GameSpec<A, I> of(String name, Class<A> avatar, I idle) {
        return new GameSpec<>(name, 1, avatar, idle, 50, RecordList.EMPTY);
    }

    /** Raise the version whenever the rules change: a client with another version is refused. */
    public GameSpec<A, I> withVersion(int newVersion) {
        return new GameSpec<>(name, newVersion, avatar, idle, interestRadius, records);
    }

    /**
     * Sets how near an avatar or an entity must come for a player to see it. A neighbour stays in view for a tenth
     * further, so that it does not flicker.
     */
    public GameSpec<A, I> withInterestRadius(double radius) {
        return new GameSpec<>(name, version, avatar, idle, radius, records);
    }

    /**
     * Lists the game's other records: commands, events, entities, secrets, secret inputs and the world's state. A second
     * call adds to the first.
     */
    @SafeVarargs
    public final GameSpec<A, I> withRecords(Class<? extends Record>... types) {
        return new GameSpec<>(name, version, avatar, idle, interestRadius, records.plus(List.of(types)));
    }

    public String name() {
        return name;
    }

    public int version() {
        return version;
    }

    public Class<A> avatar() {
        return avatar;
    }

    public I idle() {
        return idle;
    }

    public double interestRadius() {
        return interestRadius;
    }

    public List<Class<? extends Record>> records() {
        return records;
    }
}
