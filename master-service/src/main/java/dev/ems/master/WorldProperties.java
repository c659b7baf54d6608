package dev.ems.master;

import com.google.common.primitives.Ints;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.startup.Require;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.LinkRules;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The world that the master creates and places. What is left out takes its value from {@link Settings#defaults}.
 *
 * @param mirrors on how many mirrors to keep the world
 */
@ConfigurationProperties(prefix = "ems.world", ignoreUnknownFields = false)
public record WorldProperties(
        @Nullable String name,
        @DefaultValue("arena") String game,
        @DefaultValue("3") int mirrors,
        @Nullable Double size,
        @Nullable Integer capacity,
        @Nullable Duration minRound,
        @Nullable Duration maxRound,
        @Nullable Integer pipelineDepth,
        @Nullable Duration bucketDelay,
        @Nullable Integer trailingStates,
        @Nullable Boolean relayOnly,
        @Nullable Boolean relayAfterBucket,
        @Nullable Duration grace,
        @DefaultValue Links links) {

    /** Every mirror of a world streams to every other one, so a few are all that is useful. */
    public static final int MAX_MIRRORS = 16;

    /** When a direct pair goes back to the relay. */
    public record Links(
            @Nullable Integer maxSilentRounds,
            @Nullable Integer window,
            @Nullable Integer minPercent,
            @Nullable Duration retry,
            @Nullable Integer repeats) {}

    public WorldProperties {
        String rule = " must be 1 to 64 letters, digits, dots, dashes or underscores";
        Require.that(name == null || Worlds.isName(name), "name" + rule);
        Require.that(Worlds.isName(game), "game" + rule);
        Require.within("mirrors", mirrors, 1, MAX_MIRRORS);
    }

    /** The Spring settings that give a world these settings. */
    public static Map<String, String> of(WorldSettings settings, int mirrors) {
        LinkRules links = settings.getLinks();
        return Stream.of(
                        Map.entry("game", settings.getGame()),
                        Map.entry("mirrors", mirrors),
                        Map.entry("size", settings.getSize()),
                        Map.entry("capacity", settings.getCapacity()),
                        Map.entry("min-round", settings.getMinRoundUs() + "us"),
                        Map.entry("max-round", settings.getMaxRoundUs() + "us"),
                        Map.entry("pipeline-depth", settings.getPipelineDepth()),
                        Map.entry("bucket-delay", settings.getBucketDelayUs() + "us"),
                        Map.entry("trailing-states", settings.getTrailingStates()),
                        Map.entry("relay-only", settings.getRelayOnly()),
                        Map.entry("relay-after-bucket", settings.getRelayAfterBucket()),
                        Map.entry("grace", settings.getGraceUs() + "us"),
                        Map.entry("links.max-silent-rounds", links.getMaxSilentRounds()),
                        Map.entry("links.window", links.getWindow()),
                        Map.entry("links.min-percent", links.getMinPercent()),
                        Map.entry("links.retry", links.getRetryUs() + "us"),
                        Map.entry("links.repeats", links.getRepeats()))
                .collect(Collectors.toMap(
                        entry -> "ems.world." + entry.getKey(), entry -> String.valueOf(entry.getValue())));
    }

    String worldName() {
        return name == null ? game : name;
    }

    /** Throws a {@link StartupFailure} that names a setting out of range. */
    WorldSettings settings() {
        WorldSettings.Builder world = Settings.defaults(game);
        set(size, world::setSize);
        set(capacity, world::setCapacity);
        set(minRound, value -> world.setMinRoundUs(shortUs(value)));
        world.setMaxRoundUs(Math.max(world.getMaxRoundUs(), world.getMinRoundUs()));
        set(maxRound, value -> world.setMaxRoundUs(shortUs(value)));
        set(pipelineDepth, world::setPipelineDepth);
        set(bucketDelay, value -> world.setBucketDelayUs(shortUs(value)));
        set(trailingStates, world::setTrailingStates);
        set(relayOnly, world::setRelayOnly);
        set(relayAfterBucket, world::setRelayAfterBucket);
        set(grace, value -> world.setGraceUs(TimeUnit.MICROSECONDS.convert(value)));
        LinkRules.Builder rules = world.getLinksBuilder();
        set(links.maxSilentRounds(), rules::setMaxSilentRounds);
        set(links.window(), rules::setWindow);
        set(links.minPercent(), rules::setMinPercent);
        set(links.retry(), value -> rules.setRetryUs(TimeUnit.MICROSECONDS.convert(value)));
        set(links.repeats(), rules::setRepeats);
        try {
            return Settings.checked(world.build());
        } catch (IllegalArgumentException e) {
            throw new StartupFailure("bad setting under ems.world: " + e.getMessage(), e);
        }
    }

    private static <T> void set(@Nullable T value, Consumer<T> setter) {
        if (value != null) {
            setter.accept(value);
        }
    }

    private static int shortUs(Duration duration) {
        return Ints.saturatedCast(TimeUnit.MICROSECONDS.convert(duration));
    }
}
