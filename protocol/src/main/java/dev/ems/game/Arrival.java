package dev.ems.game;

import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * A player who is joining a world.
 *
 * @param <A> the avatar
 */
public interface Arrival<A extends Record> {

    String name();

    /** The avatar as the account last left it. A field that its class has gained since is zero or empty. */
    Optional<A> saved();

    /** A point drawn evenly from the whole world. */
    Position randomPosition();

    /** The same on every mirror. */
    RandomGenerator random();

    double worldSize();
}
