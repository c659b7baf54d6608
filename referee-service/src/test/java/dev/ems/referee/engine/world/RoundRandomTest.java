package dev.ems.referee.engine.world;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class RoundRandomTest {
    private final RoundRandom random = new RoundRandom(1);

    @Test
    void noMethodIsLeftToTheJdk() {
        assertThat(RoundRandom.class.getMethods())
                .noneMatch(method -> method.getDeclaringClass() == RandomGenerator.class);
    }

    /** So that the seeds of a game's tests give the runs that they gave on 0.1.0. */
    @Test
    void theUniformDrawsAreThoseOfTheFirstRevision() {
        List<Function<RandomGenerator, Object>> draws = List.of(
                RandomGenerator::nextLong,
                RandomGenerator::nextInt,
                RandomGenerator::nextBoolean,
                RandomGenerator::nextFloat,
                RandomGenerator::nextDouble,
                source -> source.nextInt(1),
                source -> source.nextInt(64),
                source -> source.nextInt(1_500_000_000),
                source -> source.nextInt(-7, 100),
                source -> source.nextInt(-2_000_000_000, 2_000_000_000),
                source -> source.nextInt(Integer.MIN_VALUE, 0),
                source -> source.nextLong(6_000_000_000_000_000_000L),
                source -> source.nextLong(-5, Long.MAX_VALUE),
                source -> source.nextLong(Long.MIN_VALUE, 0),
                source -> source.nextFloat(-1, 3),
                source -> source.nextDouble(0.3),
                source -> source.nextDouble(-1, 3),
                source -> source.ints(3, 0, 10).boxed().toList(),
                source -> source.longs().limit(3).boxed().toList(),
                source -> source.doubles(3).boxed().toList(),
                source -> {
                    byte[] bytes = new byte[11];
                    source.nextBytes(bytes);
                    return Arrays.toString(bytes);
                });
        RandomGenerator first = new SplittableRandom(1);
        for (int i = 0; i < 1000 * draws.size(); i++) {
            Function<RandomGenerator, Object> draw = draws.get(i % draws.size());
            assertThat(draw.apply(random)).as("draw %d", i % draws.size()).isEqualTo(draw.apply(first));
        }
    }

    @Test
    void theNormalAndExponentialDrawsHaveTheirDistributions() {
        double[] normal = DoubleStream.generate(() -> random.nextGaussian(10, 2))
                .limit(200_000)
                .sorted()
                .toArray();
        assertThat(normal[4_550]).isCloseTo(6, within(0.05));
        assertThat(normal[100_000]).isCloseTo(10, within(0.03));
        assertThat(normal[168_269]).isCloseTo(12, within(0.03));
        double[] exponential = DoubleStream.generate(random::nextExponential)
                .limit(200_000)
                .sorted()
                .toArray();
        assertThat(exponential[0]).isNotNegative();
        assertThat(exponential[100_000]).isCloseTo(Math.log(2), within(0.01));
        assertThat(exponential[198_000]).isCloseTo(Math.log(100), within(0.1));
    }

    @Test
    void aParallelStreamDrawsInOrder() {
        assertThat(random.ints(50_000).parallel().toArray())
                .isEqualTo(new RoundRandom(1).ints(50_000).toArray());
    }

    @Test
    void rangesHoldAtTheirExtremes() {
        assertThat(random.doubles(100, -Double.MAX_VALUE, Double.MAX_VALUE)).allMatch(Double::isFinite);
        assertThat(random.doubles(100, 1, Math.nextUp(1.0))).containsOnly(1.0);
        assertThat(random.equiDoubles(1, Math.nextUp(Math.nextUp(1.0)), false, true)
                        .limit(100))
                .containsOnly(Math.nextUp(1.0), Math.nextUp(Math.nextUp(1.0)));
        assertThatIllegalArgumentException().isThrownBy(() -> random.nextInt(0));
        assertThatIllegalArgumentException().isThrownBy(() -> random.nextDouble(Double.NaN));
        assertThatIllegalArgumentException().isThrownBy(() -> random.longs(-1));
        assertThatIllegalArgumentException().isThrownBy(() -> random.equiDoubles(1, 1, true, false));
    }
}
