package dev.ems.client.internal.engine;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.protocol.internal.settings.WorldSettingsRules;

/** A game whose avatar is the sum of its inputs, so that a test can read off which have been run. */
public final class CountingGame implements Game<CountingGame.Sum, CountingGame.Sum> {
    public static final GameRules<Sum, Sum> RULES = new GameRules<>(new CountingGame());
    public static final WorldSettings SETTINGS =
            WorldSettingsRules.defaults("counting").build();
    public static final RoundSchedule SCHEDULE = RoundSchedule.starting(1, 0, SETTINGS);

    public record Sum(int value) {}

    @Override
    public GameSpec<Sum, Sum> spec() {
        return GameSpec.of("counting", Sum.class, new Sum(0)).withRecords(Sum.class);
    }

    @Override
    public Sum spawn(Arrival<Sum> arrival) {
        return new Sum(0);
    }

    @Override
    public Position position(Sum avatar) {
        return new Position(avatar.value(), 0);
    }

    @Override
    public Sum move(Sum avatar, Sum input, Step step) {
        return new Sum(avatar.value() + input.value());
    }
}
