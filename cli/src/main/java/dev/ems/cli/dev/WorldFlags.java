package dev.ems.cli.dev;

import com.google.common.primitives.Ints;
import dev.ems.cli.examples.Example;
import dev.ems.platform.settings.Durations;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The flags that shape a world, on a real cluster or a simulated one, as a picocli mixin. */
public final class WorldFlags {
    @Option(names = "--game", paramLabel = "JAR", description = "Run this jar's game instead of the arena.")
    @Nullable
    Path game;

    @Option(names = "--example", paramLabel = "NAME", description = "${COMPLETION-CANDIDATES} (default: arena).")
    @Nullable
    Example example;

    @Option(
            names = "--world-size",
            paramLabel = "UNITS",
            description = "The world's side (default: 500, 1000 in sim, or the example's own).")
    @Nullable
    Double worldSize;

    @Option(
            names = "--round",
            paramLabel = "DURATION",
            description = "Pin the round length, such as 50ms (default: the master tunes it).")
    @Nullable
    Duration round;

    @Option(names = "--capacity", paramLabel = "N", description = "The most players in the world (default: 1000).")
    @Nullable
    Integer capacity;

    @Option(names = "--sync", paramLabel = "NAME", description = "${COMPLETION-CANDIDATES} (default: buckets).")
    @Nullable
    Synchronisation synchronisation;

    @Option(
            names = "--record",
            converter = DurationOrNone.class,
            paramLabel = "DURATION",
            description = "Keep a recording this long (default: none, and 1h in demo).")
    @Nullable
    Duration recordFor;

    @Option(names = "--on-conviction", paramLabel = "NAME", description = "record, kick or ban (default: kick).")
    @Nullable
    Sentence sentence;

    @Option(
            names = "--exchange",
            paramLabel = "NAME",
            description = "open (default), stop-and-wait, lockstep, asynchronous, pipelined, semi-lock or neo.")
    @Nullable
    String exchange;

    @Option(names = "--basic-reveal", description = "Have semi-lock wait all of D_max.")
    boolean basicReveal;

    @Option(
            names = "--cell-size",
            paramLabel = "UNITS",
            description = "Divide the players who take turns into cells of this side.")
    double cellSize;

    @Option(names = "--check-every-update", description = "Have referees check each signature, and not one a second.")
    boolean checkEveryUpdate;

    static final class DurationOrNone implements CommandLine.ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            try {
                return Durations.parse(text);
            } catch (IllegalArgumentException e) {
                throw new CommandLine.TypeConversionException(String.valueOf(e.getMessage()));
            }
        }
    }

    enum Sentence {
        RECORD,
        KICK,
        BAN
    }

    public Optional<Path> gameJar() {
        return Optional.ofNullable(game);
    }

    public Example example() {
        return example == null ? Example.ARENA : example;
    }

    public void shape(WorldSettings.Builder world) {
        Require.that(game == null || example == null, "--game and --example each name the game, so give only one");
        if (example != null) {
            world.setGame(example.game().spec().name());
            example.worldSize().ifPresent(world::setSize);
        }
        if (exchange != null) {
            WorldSettingsRules.withExchange(world, ExchangeSchemes.named(exchange));
        }
        world.setCheckEveryUpdate(checkEveryUpdate)
                .getTurnsBuilder()
                .setBasicReveal(basicReveal)
                .setCellSize(cellSize);
        if (worldSize != null) {
            world.setSize(worldSize);
        }
        if (capacity != null) {
            world.setCapacity(capacity);
        }
        if (round != null) {
            int roundUs = Ints.saturatedCast(TimeUnit.MICROSECONDS.convert(round));
            world.setMinRoundUs(roundUs).setMaxRoundUs(roundUs);
        }
        if (recordFor != null) {
            world.setRecordUs(TimeUnit.MICROSECONDS.convert(recordFor));
        }
        if (sentence != null) {
            world.setOnConviction(Penalty.valueOf(sentence.name()));
        }
        if (synchronisation != null) {
            synchronisation.shape(world);
        }
    }
}
