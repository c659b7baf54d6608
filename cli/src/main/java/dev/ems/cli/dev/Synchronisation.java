package dev.ems.cli.dev;

import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.util.Locale;

/** How a world's mirrors stay in step. */
enum Synchronisation {
    BUCKETS,
    TRAILING;

    void shape(WorldSettings.Builder settings) {
        if (this == TRAILING) {
            WorldSettingsRules.withTrailingStates(settings);
        } else {
            settings.clearTrailingStates().clearBucketDelayUs();
        }
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
