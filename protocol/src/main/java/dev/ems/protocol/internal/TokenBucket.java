package dev.ems.protocol.internal;

/** A rate limit with a burst allowance, on a clock that the caller supplies. */
public final class TokenBucket {
    private final double perUs;
    private final double burst;
    private double tokens;
    private long updatedAtUs;

    public TokenBucket(double perSecond, double burst, long nowUs) {
        this.perUs = perSecond / 1e6;
        this.burst = burst;
        this.tokens = burst;
        this.updatedAtUs = nowUs;
    }

    public boolean take(double amount, long nowUs) {
        tokens = Math.min(burst, tokens + Math.max(0, nowUs - updatedAtUs) * perUs);
        updatedAtUs = nowUs;
        if (tokens < amount) {
            return false;
        }
        tokens -= amount;
        return true;
    }
}
