package dev.ems.platform.database;

import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.time.Duration;

/**
 * What a world is to be.
 *
 * @param region where its mirrors should be; empty for anywhere
 * @param sleepAfter how long it stays awake while empty; zero for always
 */
public record WorldPlan(
        String name, WorldSettings settings, boolean isPrivate, String region, int mirrors, Duration sleepAfter) {
    /** Throws an {@link IllegalArgumentException} that names a value out of range. */
    public WorldPlan {
        Require.that(WorldStore.isName(name), "a world's name " + WorldStore.NAME_RULE);
        Require.that(WorldStore.isName(settings.getGame()), "a game's name " + WorldStore.NAME_RULE);
        Require.that(region.isEmpty() || WorldStore.isName(region), "a region's name " + WorldStore.NAME_RULE);
        Require.within("the number of mirrors", mirrors, 1, WorldStore.MAX_MIRRORS);
        Require.within(
                "the time before it sleeps, in seconds,",
                sleepAfter.toSeconds(),
                0,
                Duration.ofDays(30).toSeconds());
        WorldSettingsRules.checked(settings);
        // It is stored in seconds, where zero means never.
        sleepAfter = Duration.ofSeconds(sleepAfter.plusNanos(999_999_999).toSeconds());
    }

    /** A public world that never sleeps. */
    public static WorldPlan of(String name, WorldSettings settings, int mirrors) {
        return new WorldPlan(name, settings, false, "", mirrors, Duration.ZERO);
    }
}
