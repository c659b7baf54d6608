package dev.ems.master.live;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One world at one moment, over all its mirrors.
 *
 * @param delayMs the typical delay between neighbours; null while nobody has one
 * @param directShare of the links between neighbours; null while there are none
 * @param savedBytesPerSecond an estimate of what relaying the direct links would add to the egress
 * @param reversions pairs that went back to the relay since the last sample, by rule
 */
public record WorldSample(
        Instant at,
        int players,
        @Nullable Double delayMs,
        @Nullable Double directShare,
        long egressBytesPerSecond,
        long savedBytesPerSecond,
        double roundMs,
        Map<String, Long> reversions,
        String exchange,
        int exchangeDepth,
        double exchangeDelayMs) {
    WorldSample movedTo(Instant other) {
        return new WorldSample(
                other,
                players,
                delayMs,
                directShare,
                egressBytesPerSecond,
                savedBytesPerSecond,
                roundMs,
                reversions,
                exchange,
                exchangeDepth,
                exchangeDelayMs);
    }
}
