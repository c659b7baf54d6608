package dev.ems.cli.examples;

import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.examples.ball.Football;
import dev.ems.examples.ball.FootballBot;
import dev.ems.examples.cards.Cards;
import dev.ems.examples.cards.CardsBot;
import dev.ems.examples.shooter.Shooter;
import dev.ems.examples.shooter.ShooterBot;
import dev.ems.game.Game;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** The games that {@code --example} can name. */
public enum Example {
    ARENA,
    SHOOTER,
    BALL,
    CARDS;

    public Game<?, ?> game() {
        return switch (this) {
            case ARENA -> new Arena();
            case SHOOTER -> new Shooter();
            case BALL -> new Football();
            case CARDS -> new Cards();
        };
    }

    /** A copy of an example that a jar holds is another class, and so is none. */
    public static Optional<Example> of(Game<?, ?> game) {
        return Stream.of(values())
                .filter(example -> example.game().getClass() == game.getClass())
                .findAny();
    }

    /** One bot's play, to be called each round. */
    public Consumer<?> bot(RandomGenerator random) {
        return switch (this) {
            case ARENA -> new FighterBot(random);
            case SHOOTER -> new ShooterBot(random);
            case BALL -> new FootballBot(random);
            case CARDS -> new CardsBot(random);
        };
    }

    /** The size that it is made for. The arena takes any. */
    public OptionalDouble worldSize() {
        return this == ARENA ? OptionalDouble.empty() : OptionalDouble.of(60);
    }

    /** How many it is made for. */
    public OptionalInt players() {
        return this == ARENA ? OptionalInt.empty() : OptionalInt.of(4);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
