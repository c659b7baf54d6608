package dev.ems.platform.work;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import dev.ems.protocol.internal.TokenBucket;
import java.util.concurrent.TimeUnit;

/**
 * So many a minute for each key, all at once or spread out. It is kept in this process, so it costs no call to another
 * service and outlasts any of them. Any thread may call.
 *
 * @param <K> who is limited
 */
public final class LocalRateLimit<K> {
    /** Past this, those who have been quiet longest start afresh. */
    private static final int MAX_KEYS = 100_000;

    private final LoadingCache<K, TokenBucket> buckets;

    public LocalRateLimit(int perMinute) {
        this.buckets = CacheBuilder.newBuilder()
                .maximumSize(MAX_KEYS)
                .expireAfterAccess(1, TimeUnit.MINUTES)
                .build(CacheLoader.from(() -> new TokenBucket(perMinute / 60.0, perMinute, EngineLoop.nowUs())));
    }

    /** Returns false, and counts nothing, if that would be too many. */
    public boolean take(K key, int amount) {
        TokenBucket bucket = buckets.getUnchecked(key);
        synchronized (bucket) {
            return bucket.take(amount, EngineLoop.nowUs());
        }
    }

    /** Takes back one that came to nothing. */
    public void refund(K key) {
        take(key, -1);
    }
}
