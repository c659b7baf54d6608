package dev.ems.sim.internal.run;

import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.util.Locale;

/** The four architectures that the EMS paper compares, as settings of this one product. */
public enum Architecture {
    /** Many mirrors, direct links and buckets. */
    EMS,
    /** Mirrored servers: many mirrors, the relay alone, and trailing states. */
    MS,
    /** One referee, and direct links. */
    RACS,
    /** Client and server: one referee, and the relay alone. */
    CS;

    public boolean hasOneMirror() {
        return this == RACS || this == CS;
    }

    public WorldSettings.Builder shape(WorldSettings.Builder settings) {
        if (this == MS || this == CS) {
            // Neither has a master to tune its rounds.
            settings.setRelayOnly(true).setMaxRoundUs(settings.getMinRoundUs());
        }
        return this == MS ? WorldSettingsRules.withTrailingStates(settings) : settings;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
