package dev.ems.sim;

import dev.ems.game.Angle;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Walkers on a line, with whatever a test opts in to. Everyone starts at 50. */
final class OptInGame implements Game<OptInGame.Walker, OptInGame.Walk> {
    record Walker(double x, @Angle(360) double facing, boolean cloaked) {}

    record Walk(double speed, double facing, boolean cloaked, boolean act) {
        static Walk at(double speed) {
            return new Walk(speed, 0, false, false);
        }
    }

    record Crate(double speed) {}

    record Ping(int player) {}

    private final UnaryOperator<GameSpec<Walker, Walk>> options;
    private final Consumer<World<Walker, Walk>> resolve;

    OptInGame(UnaryOperator<GameSpec<Walker, Walk>> options) {
        this(options, world -> {});
    }

    OptInGame(UnaryOperator<GameSpec<Walker, Walk>> options, Consumer<World<Walker, Walk>> resolve) {
        this.options = options;
        this.resolve = resolve;
    }

    @Override
    public GameSpec<Walker, Walk> spec() {
        return options.apply(GameSpec.of("opt-in", Walker.class, Walk.at(0))
                .withRecords(Crate.class, Ping.class)
                .withInterestRadius(200));
    }

    @Override
    public Walker spawn(Arrival<Walker> arrival) {
        return new Walker(50, 0, false);
    }

    @Override
    public Position position(Walker walker) {
        return new Position(walker.x, 0);
    }

    @Override
    public Walker move(Walker walker, Walk walk, Step step) {
        return new Walker(walker.x + walk.speed * step.seconds(), walk.facing, walk.cloaked);
    }

    @Override
    public Walk deadReckon(Walk last, int missed) {
        return new Walk(missed <= 10 ? last.speed : 0, last.facing, last.cloaked, false);
    }

    @Override
    public void resolve(World<Walker, Walk> world) {
        resolve.accept(world);
    }

    /** Runs for so many frames, and returns what was read before each. */
    static <T> List<T> frames(Simulation<?, ?> sim, int count, Supplier<T> read) {
        List<T> seen = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            seen.add(read.get());
            sim.run(Duration.ofNanos(16_667_000));
        }
        return seen;
    }

    static List<Double> steps(List<Double> values) {
        return IntStream.range(1, values.size())
                .mapToObj(i -> values.get(i) - values.get(i - 1))
                .toList();
    }
}
