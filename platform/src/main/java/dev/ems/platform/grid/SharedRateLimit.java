package dev.ems.platform.grid;

import dev.ems.platform.keys.SecretTokens;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.util.HexFormat;

/** So many tries a minute for each key, over all replicas. */
public record SharedRateLimit(ServiceDirectory directoryService, String what, int perMinute) {

    /** Counts a try. Throws {@link RefusedException} if it is one too many. */
    public void take(String key) {
        if (directoryService.add(counter(key), 1) > perMinute) {
            throw new RefusedException(Cause.RATE_LIMITED, "too many " + what + "; try again in a minute");
        }
    }

    /** Takes back a try that went well. */
    public void refund(String key) {
        directoryService.add(counter(key), -1);
    }

    private String counter(String key) {
        return what + "/" + System.currentTimeMillis() / 60_000 + "/"
                + HexFormat.of().formatHex(SecretTokens.hash(key), 0, 12);
    }
}
