package dev.ems.referee.engine.world;

import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The random source of one round: Steele, Lea and Flood's SplitMix64.
 *
 * <p>Mirrors and replays must get the same bits on every JDK, but {@link RandomGenerator} does not specify its default
 * methods, and its normal and exponential ones have changed between releases. So every method is defined here, by
 * integer arithmetic, IEEE 754 operations and {@link StrictMath}.
 */
final class RoundRandom implements RandomGenerator {
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private long counter;

    RoundRandom(long seed) {
        this.counter = seed;
    }

    /** Where the source stands, to {@link #rewind} to. */
    long mark() {
        return counter;
    }

    void rewind(long mark) {
        counter = mark;
    }

    @Override
    public boolean isDeprecated() {
        return false;
    }

    /** Stafford's thirteenth mixer. */
    @Override
    public long nextLong() {
        counter += GOLDEN_RATIO;
        return fold(fold(fold(counter, 30) * 0xBF58476D1CE4E5B9L, 27) * 0x94D049BB133111EBL, 31);
    }

    /** The upper half of Stafford's fourth mixer. */
    @Override
    public int nextInt() {
        counter += GOLDEN_RATIO;
        return (int) ((fold(fold(counter, 33) * 0x62A9D9ED799705F5L, 28) * 0xCB24D0A5C88C35B3L) >>> Integer.SIZE);
    }

    private static long fold(long bits, int distance) {
        return bits ^ (bits >>> distance);
    }

    @Override
    public boolean nextBoolean() {
        return nextInt() < 0;
    }

    @Override
    public void nextBytes(byte[] bytes) {
        long word = 0;
        for (int i = 0; i < bytes.length; i++) {
            word = i % Long.BYTES == 0 ? nextLong() : word >>> Byte.SIZE;
            bytes[i] = (byte) word;
        }
    }

    @Override
    public int nextInt(int bound) {
        return nextInt(0, bound);
    }

    @Override
    public int nextInt(int origin, int bound) {
        return (int) between(origin, bound, false);
    }

    @Override
    public long nextLong(long bound) {
        return nextLong(0, bound);
    }

    @Override
    public long nextLong(long origin, long bound) {
        return between(origin, bound, true);
    }

    /** Draws again whenever a draw would favour some values, which happens at most half of the time. */
    private long between(long origin, long bound, boolean wide) {
        requireRange(origin, bound);
        long largest = wide ? Long.MAX_VALUE : Integer.MAX_VALUE;
        long span = bound - origin;
        while (true) {
            long draw = wide ? nextLong() : nextInt();
            if (Long.bitCount(span) == 1) {
                return origin + (draw & (span - 1));
            }
            if (span < 0 || span > largest) {
                if (draw >= origin && draw < bound) {
                    return draw;
                }
            } else {
                long natural = (draw >>> 1) & largest;
                long offset = natural % span;
                if (natural - offset <= largest - (span - 1)) {
                    return origin + offset;
                }
            }
        }
    }

    @Override
    public float nextFloat() {
        return (nextInt() >>> 8) / (float) (1 << 24);
    }

    @Override
    public float nextFloat(float bound) {
        return nextFloat(0, bound);
    }

    @Override
    public float nextFloat(float origin, float bound) {
        requireFiniteRange(origin, bound);
        float share = nextFloat();
        float span = bound - origin;
        float value = Float.isFinite(span) ? origin + share * span : (1 - share) * origin + share * bound;
        return Math.min(value, Math.nextDown(bound));
    }

    @Override
    public double nextDouble() {
        return (nextLong() >>> 11) / (double) (1L << 53);
    }

    @Override
    public double nextDouble(double bound) {
        return nextDouble(0, bound);
    }

    @Override
    public double nextDouble(double origin, double bound) {
        requireFiniteRange(origin, bound);
        double share = nextDouble();
        double span = bound - origin;
        double value = Double.isFinite(span) ? origin + share * span : (1 - share) * origin + share * bound;
        return Math.min(value, Math.nextDown(bound));
    }

    /** The transform of Box and Muller. */
    @Override
    public double nextGaussian() {
        double radius = StrictMath.sqrt(2 * nextExponential());
        return radius * StrictMath.cos(2 * StrictMath.PI * nextDouble());
    }

    @Override
    public double nextGaussian(double mean, double deviation) {
        if (deviation < 0) {
            throw new IllegalArgumentException("a standard deviation cannot be negative, as " + deviation + " is");
        }
        return mean + deviation * nextGaussian();
    }

    /** The inverse of the distribution function. */
    @Override
    public double nextExponential() {
        return Math.abs(StrictMath.log(1 - nextDouble()));
    }

    @Override
    public IntStream ints() {
        return ints(Long.MAX_VALUE);
    }

    @Override
    public IntStream ints(long count) {
        return times(count).mapToInt(unused -> nextInt());
    }

    @Override
    public IntStream ints(int origin, int bound) {
        return ints(Long.MAX_VALUE, origin, bound);
    }

    @Override
    public IntStream ints(long count, int origin, int bound) {
        requireRange(origin, bound);
        return times(count).mapToInt(unused -> nextInt(origin, bound));
    }

    @Override
    public LongStream longs() {
        return longs(Long.MAX_VALUE);
    }

    @Override
    public LongStream longs(long count) {
        return times(count).map(unused -> nextLong());
    }

    @Override
    public LongStream longs(long origin, long bound) {
        return longs(Long.MAX_VALUE, origin, bound);
    }

    @Override
    public LongStream longs(long count, long origin, long bound) {
        requireRange(origin, bound);
        return times(count).map(unused -> nextLong(origin, bound));
    }

    @Override
    public DoubleStream doubles() {
        return doubles(Long.MAX_VALUE);
    }

    @Override
    public DoubleStream doubles(long count) {
        return times(count).mapToDouble(unused -> nextDouble());
    }

    @Override
    public DoubleStream doubles(double origin, double bound) {
        return doubles(Long.MAX_VALUE, origin, bound);
    }

    @Override
    public DoubleStream doubles(long count, double origin, double bound) {
        requireFiniteRange(origin, bound);
        return times(count).mapToDouble(unused -> nextDouble(origin, bound));
    }

    /** Multiples of the widest gap between two doubles of an interval. From Java 22 on, this overrides a default. */
    @SuppressWarnings("MissingOverride")
    public DoubleStream equiDoubles(double left, double right, boolean withLeft, boolean withRight) {
        if (!Double.isFinite(left) || !Double.isFinite(right)) {
            throw new IllegalArgumentException("an interval needs finite ends, not " + left + " and " + right);
        }
        double gap = Math.ulp(Math.nextDown(Math.max(Math.abs(left), Math.abs(right))));
        long below = (long) (left / gap) - 1;
        long above = (long) (right / gap) + 1;
        while (below <= above && (below * gap < left || (!withLeft && below * gap == left))) {
            below++;
        }
        while (below <= above && (above * gap > right || (!withRight && above * gap == right))) {
            above--;
        }
        if (below > above) {
            throw new IllegalArgumentException("there is no double between " + left + " and " + right);
        }
        return longs(below, above + 1).mapToDouble(multiple -> multiple * gap);
    }

    /** It does not split and hides its size, so no JDK can share the draws among threads or skip some. */
    private static LongStream times(long count) {
        if (count < 0) {
            throw new IllegalArgumentException("a stream cannot have " + count + " values");
        }
        return StreamSupport.longStream(
                new Spliterators.AbstractLongSpliterator(Long.MAX_VALUE, Spliterator.ORDERED) {
                    private long given;

                    @Override
                    public boolean tryAdvance(LongConsumer action) {
                        if (given == count) {
                            return false;
                        }
                        action.accept(given++);
                        return true;
                    }

                    @Override
                    public Spliterator.@Nullable OfLong trySplit() {
                        return null;
                    }
                },
                false);
    }

    private static void requireRange(long origin, long bound) {
        if (origin >= bound) {
            throw new IllegalArgumentException("the bound must be above " + origin + ", not " + bound);
        }
    }

    private static void requireFiniteRange(double origin, double bound) {
        if (!Double.isFinite(origin) || !Double.isFinite(bound) || origin >= bound) {
            throw new IllegalArgumentException(
                    "the bound must be finite and above a finite origin, not " + bound + " and " + origin);
        }
    }
}
