package dev.ems.game;

/**
 * A game without positions or moves, such as a card game. Players only send commands, and everyone sees everyone. Start its
 * spec with {@link GameSpec#ofCommands}.
 *
 * @param <A> the avatar: what the others see of a player
 */
public interface CommandGame<A extends Record> extends Game<A, CommandGame.NoInput> {
    /** Where every avatar stands. Put entities there too. */
    Position EVERYWHERE = new Position(0, 0);

    /** The input of a game that has none. */
    record NoInput() {}

    @Override
    default Position position(A avatar) {
        return EVERYWHERE;
    }

    @Override
    default A move(A avatar, NoInput input, Step step) {
        return avatar;
    }
}
