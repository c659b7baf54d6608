package dev.ems.protocol.internal.settings;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.ExchangeScheme;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.LinkRules;
import dev.ems.protocol.internal.proto.TurnRules;
import dev.ems.protocol.internal.proto.WorldSettings;

/** Defaults and bounds for a world's settings. */
public final class WorldSettingsRules {
    /** The link rules are those of the EMS paper's simulations. */
    public static final LinkRules LINKS = LinkRules.newBuilder()
            .setMaxSilentRounds(6)
            .setWindow(200)
            .setMinPercent(94)
            .setRetryUs(60_000_000)
            .setRepeats(2)
            .build();

    private WorldSettingsRules() {}

    public static WorldSettings.Builder defaults(String game) {
        return WorldSettings.newBuilder()
                .setGame(game)
                .setSize(500)
                .setCapacity(1000)
                .setMinRoundUs(50_000)
                .setMaxRoundUs(200_000)
                .setPipelineDepth(4)
                .setLinks(LINKS)
                .setTurns(TurnRules.newBuilder()
                        .setTimeoutUs(2_000_000)
                        .setZoneOfControl(30)
                        .setTopSpeed(10))
                .setGraceUs(20_000_000);
    }

    /** The trailing states of the EMS paper's simulations: at 0, 50, 100 and 150 ms. */
    public static WorldSettings.Builder withTrailingStates(WorldSettings.Builder settings) {
        return settings.setTrailingStates(4).setBucketDelayUs(150_000);
    }

    /** Chooses an exchange, and lowers the capacity to what that takes. */
    public static WorldSettings.Builder withExchange(WorldSettings.Builder settings, Exchange exchange) {
        return settings.setExchange(exchange)
                .setCapacity(Math.min(
                        settings.getCapacity(),
                        ExchangeSchemes.of(exchange)
                                .map(ExchangeScheme::maxPlayers)
                                .orElse(Integer.MAX_VALUE)));
    }

    /** A running world's settings, with those of the wanted ones that can change without a restart. */
    public static WorldSettings changedWhileRunning(WorldSettings running, WorldSettings wanted) {
        return running.toBuilder()
                .setCapacity(wanted.getCapacity())
                .setGraceUs(wanted.getGraceUs())
                .setOnConviction(wanted.getOnConviction())
                .setRecordUs(wanted.getRecordUs())
                .setRelayOnly(wanted.getRelayOnly())
                .build();
    }

    /** Returns the settings, or throws an {@link IllegalArgumentException} that names the one out of range. */
    public static WorldSettings checked(WorldSettings settings) {
        within("the world size", settings.getSize(), 1, 1e6, "");
        within("the capacity", settings.getCapacity(), 1, 100_000, " players");
        within(
                "the round length",
                settings.getMinRoundUs() / 1e3,
                Limits.MIN_ROUND_US / 1e3,
                Limits.MAX_ROUND_US / 1e3,
                " ms");
        within(
                "the longest round",
                settings.getMaxRoundUs() / 1e3,
                settings.getMinRoundUs() / 1e3,
                Limits.MAX_ROUND_US / 1e3,
                " ms");
        within("the pipeline depth", settings.getPipelineDepth(), 1, 16, " rounds");
        within("the bucket delay", settings.getBucketDelayUs() / 1e3, 0, 500, " ms");
        within("the grace period", settings.getGraceUs() / 1e6, 1, 3600, " s");
        within("the time that a recording is kept", settings.getRecordUs() / 3.6e9, 0, 720, " h");
        if (settings.getTrailingStates() != 0) {
            within("the number of trailing states", settings.getTrailingStates(), 2, 8, "");
            within("with trailing states, the bucket delay", settings.getBucketDelayUs() / 1e3, 10, 500, " ms");
            if (settings.getRelayAfterBucket()) {
                throw new IllegalArgumentException(
                        "trailing states relay from the leading state, so they cannot relay after the bucket");
            }
        }
        LinkRules links = settings.getLinks();
        within("a link's longest silence (w)", links.getMaxSilentRounds(), 0, 64, " rounds");
        within("a link's window (s)", links.getWindow(), 1, 1000, " rounds");
        within("a link's least delivery (p)", links.getMinPercent(), 0, 100, " %");
        within("a link's retry delay", links.getRetryUs() / 1e6, 1, 3600, " s");
        within("the repeats", links.getRepeats(), 0, Limits.RUN_UPDATES - 1, " updates");
        checkExchange(settings);
        return settings;
    }

    private static void checkExchange(WorldSettings settings) {
        TurnRules turns = settings.getTurns();
        if (turns.getBasicReveal() && settings.getExchange() != Exchange.SEMI_LOCK) {
            throw new IllegalArgumentException(
                    "basic reveal times belong to semi-lock, not to " + ExchangeSchemes.name(settings.getExchange()));
        }
        ExchangeSchemes.of(settings.getExchange()).ifPresent(scheme -> {
            String name = ExchangeSchemes.name(settings.getExchange());
            within(
                    "with " + name + ", whose groups can grow to the whole world, the capacity",
                    settings.getCapacity(),
                    1,
                    scheme.maxPlayers(),
                    " players");
            within(
                    "a turn's timeout",
                    turns.getTimeoutUs() / 1e3,
                    Math.max(200, 4 * settings.getMinRoundUs() / 1e3 + settings.getBucketDelayUs() / 1e3),
                    10_000,
                    " ms");
            within("the zone of control", turns.getZoneOfControl(), 0, 1e6, "");
            within("the top speed", turns.getTopSpeed(), 0, 1e6, " units a second");
            within("the cell size", turns.getCellSize(), 0, 1e6, "");
            if (settings.getTrailingStates() != 0) {
                throw new IllegalArgumentException(
                        "trailing states run moves early, which " + name + " exists to prevent");
            }
            if (turns.getCellSize() > 0 && scheme.isTimed()) {
                throw new IllegalArgumentException(
                        name + " closes its turns by the clock, so it has no groups for cells to divide");
            }
        });
    }

    private static void within(String what, double value, double low, double high, String unit) {
        if (!(value >= low && value <= high)) {
            throw new IllegalArgumentException(
                    what + " must be from " + plain(low) + " to " + plain(high) + unit + ", not " + plain(value));
        }
    }

    private static String plain(double value) {
        return value == Math.rint(value) && Math.abs(value) < 1e15
                ? Long.toString((long) value)
                : Double.toString(value);
    }
}
