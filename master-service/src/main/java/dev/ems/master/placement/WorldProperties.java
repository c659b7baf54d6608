package dev.ems.master.placement;

import com.google.common.base.Throwables;
import com.google.common.primitives.Ints;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.metrics.CounterMeters;
import dev.ems.platform.settings.SettingNames;
import dev.ems.platform.settings.SettingValues;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.LinkRules;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.TurnRules;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/**
 * A world's settings: of the one that the master creates at its start, or of one made through the API. What is left out takes its value from {@link WorldSettingsRules#defaults}.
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
        @Nullable Boolean checkEveryUpdate,
        @Nullable Duration grace,
        @DefaultValue("KICK") Sentence onConviction,
        @DefaultValue("0s") Duration record,
        @DefaultValue("") String region,
        @DefaultValue("false") boolean joinByCode,
        @DefaultValue("0s") Duration sleepAfter,
        @DefaultValue Links links,
        @DefaultValue("open") String exchange,
        @DefaultValue Turns turns) {

    private static final SettingNames NAMES = new SettingNames().add(WorldProperties.class, "");

    /** For every exchange but the open one. */
    public record Turns(
            @Nullable Duration timeout,
            @Nullable Double zoneOfControl,
            @Nullable Double topSpeed,
            @Nullable Double cellSize,
            @Nullable Boolean basicReveal) {}

    /** What a conviction does. */
    public enum Sentence {
        RECORD,
        KICK,
        BAN
    }

    /** When a direct pair goes back to the relay. */
    public record Links(
            @Nullable Integer maxSilentRounds,
            @Nullable Integer window,
            @Nullable Integer minPercent,
            @Nullable Duration retry,
            @Nullable Integer repeats) {}

    /** Settings as they were typed, by their proper names and in plain form. A bad one throws an {@link IllegalArgumentException}. */
    public static Map<String, String> normalise(Map<String, String> typed, Consumer<String> warnings) {
        Map<String, String> settings = new LinkedHashMap<>();
        typed.forEach((spelt, value) -> {
            SettingNames.Setting setting = NAMES.find(spelt)
                    .or(() -> NAMES.find(spelt.replaceFirst("(?i)^ems[._]world[._]", "")))
                    .orElseThrow(() -> new IllegalArgumentException(NAMES.unknown(spelt)));
            Require.that(value != null, spelt + " needs a value");
            String plain = SettingValues.normalise(setting.name(), setting.type(), value, warnings);
            Require.that(!plain.isEmpty() || setting.type() == String.class, spelt + " needs a value");
            Require.that(settings.put(setting.name(), plain) == null, setting.name() + " is given twice");
        });
        return settings;
    }

    /** The plan that some plain settings give. Those of an earlier map win. A bad one throws an {@link IllegalArgumentException}. */
    public static WorldPlan parse(List<Map<String, String>> layers) {
        List<ConfigurationPropertySource> sources = new ArrayList<>();
        for (Map<String, String> layer : layers) {
            MapConfigurationPropertySource source = new MapConfigurationPropertySource();
            layer.forEach((name, value) -> source.put("world." + name, value));
            sources.add(source);
        }
        try {
            return new Binder(sources)
                    .bindOrCreate("world", WorldProperties.class)
                    .plan();
        } catch (org.springframework.boot.context.properties.bind.BindException e) {
            throw new IllegalArgumentException(
                    "bad setting " + e.getName().subName(1) + ": "
                            + Throwables.getRootCause(e).getMessage(),
                    e);
        }
    }

    /** The settings that give a plan, in the order in which they are documented. */
    public static Map<String, String> of(WorldPlan plan, String prefix) {
        WorldSettings settings = plan.settings();
        LinkRules links = settings.getLinks();
        Map<String, String> all = new LinkedHashMap<>();
        BiConsumer<String, Object> put = (name, value) -> all.put(prefix + name, value.toString());
        put.accept("name", plan.name());
        put.accept("game", settings.getGame());
        put.accept("mirrors", plan.mirrors());
        put.accept("region", plan.region());
        put.accept("join-by-code", plan.isPrivate());
        put.accept("sleep-after", time(TimeUnit.MICROSECONDS.convert(plan.sleepAfter())));
        put.accept("capacity", settings.getCapacity());
        put.accept("grace", time(settings.getGraceUs()));
        put.accept("on-conviction", CounterMeters.label(settings.getOnConviction()));
        put.accept("record", time(settings.getRecordUs()));
        put.accept("size", number(settings.getSize()));
        put.accept("min-round", time(settings.getMinRoundUs()));
        put.accept("max-round", time(settings.getMaxRoundUs()));
        put.accept("pipeline-depth", settings.getPipelineDepth());
        put.accept("bucket-delay", time(settings.getBucketDelayUs()));
        put.accept("trailing-states", settings.getTrailingStates());
        put.accept("relay-only", settings.getRelayOnly());
        put.accept("relay-after-bucket", settings.getRelayAfterBucket());
        put.accept("check-every-update", settings.getCheckEveryUpdate());
        put.accept("links.max-silent-rounds", links.getMaxSilentRounds());
        put.accept("links.window", links.getWindow());
        put.accept("links.min-percent", links.getMinPercent());
        put.accept("links.retry", time(links.getRetryUs()));
        put.accept("links.repeats", links.getRepeats());
        TurnRules turns = settings.getTurns();
        put.accept("exchange", ExchangeSchemes.name(settings.getExchange()));
        put.accept("turns.timeout", time(turns.getTimeoutUs()));
        put.accept("turns.zone-of-control", number(turns.getZoneOfControl()));
        put.accept("turns.top-speed", number(turns.getTopSpeed()));
        put.accept("turns.cell-size", number(turns.getCellSize()));
        put.accept("turns.basic-reveal", turns.getBasicReveal());
        return all;
    }

    private static String number(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }

    private static String time(long us) {
        return us % 1000 != 0
                ? us + "us"
                : us % 1_000_000 != 0
                        ? us / 1000 + "ms"
                        : us == 0 || us % 3_600_000_000L != 0 ? us / 1_000_000 + "s" : us / 3_600_000_000L + "h";
    }

    /** Throws an {@link IllegalArgumentException} that names a setting out of range. */
    public WorldPlan plan() {
        WorldSettings.Builder world =
                WorldSettingsRules.withExchange(WorldSettingsRules.defaults(game), ExchangeSchemes.named(exchange));
        TurnRules.Builder turnRules = world.getTurnsBuilder();
        set(turns.timeout(), value -> turnRules.setTimeoutUs(TimeUnit.MICROSECONDS.convert(value)));
        set(turns.zoneOfControl(), turnRules::setZoneOfControl);
        set(turns.topSpeed(), turnRules::setTopSpeed);
        set(turns.cellSize(), turnRules::setCellSize);
        set(turns.basicReveal(), turnRules::setBasicReveal);
        set(size, world::setSize);
        set(capacity, world::setCapacity);
        set(minRound, value -> world.setMinRoundUs(shortUs(value)));
        world.setMaxRoundUs(Math.max(world.getMaxRoundUs(), world.getMinRoundUs()));
        set(maxRound, value -> world.setMaxRoundUs(shortUs(value)));
        set(pipelineDepth, world::setPipelineDepth);
        set(bucketDelay, value -> world.setBucketDelayUs(shortUs(value)));
        set(trailingStates, world::setTrailingStates);
        set(relayOnly, world::setRelayOnly);
        set(checkEveryUpdate, world::setCheckEveryUpdate);
        set(relayAfterBucket, world::setRelayAfterBucket);
        set(grace, value -> world.setGraceUs(TimeUnit.MICROSECONDS.convert(value)));
        LinkRules.Builder rules = world.getLinksBuilder();
        set(links.maxSilentRounds(), rules::setMaxSilentRounds);
        set(links.window(), rules::setWindow);
        set(links.minPercent(), rules::setMinPercent);
        set(links.retry(), value -> rules.setRetryUs(TimeUnit.MICROSECONDS.convert(value)));
        set(links.repeats(), rules::setRepeats);
        world.setOnConviction(Penalty.valueOf(onConviction.name())).setRecordUs(TimeUnit.MICROSECONDS.convert(record));
        return new WorldPlan(name == null ? game : name, world.build(), joinByCode, region, mirrors, sleepAfter);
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
