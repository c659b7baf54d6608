package dev.ems.client;

import dev.ems.game.Position;

/**
 * An avatar in a view.
 *
 * @param avatar its newest known state or, in a game with smoothing, the state to draw
 * @param position where to draw it: between its recent positions, so that it glides at any frame rate
 * @param direct whether its updates come straight from its player (PP), and not through the referees (PRP)
 * @param <A> the game's avatar
 */
public record Seen<A extends Record>(int id, String name, A avatar, Position position, boolean direct) {}
