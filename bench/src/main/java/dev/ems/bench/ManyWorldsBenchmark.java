package dev.ems.bench;

import dev.ems.referee.engine.RefereeEngine;
import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Many referee engines on one thread, each with a match of four. Each round visits them all, as a referee does. */
public final class ManyWorldsBenchmark {
    private static final int PASSES = 3;

    private ManyWorldsBenchmark() {}

    /** Each argument is a number of worlds. */
    public static void main(String[] arguments) {
        RecordedWorld match = new RecordedWorld(4, 35);
        // This pass only warms the compiler up.
        microsPerPlayerSecond(match, 500);
        for (String count : arguments) {
            double[] costs = DoubleStream.generate(() -> microsPerPlayerSecond(match, Integer.parseInt(count)))
                    .limit(PASSES)
                    .sorted()
                    .toArray();
            System.out.printf(
                    Locale.ROOT,
                    "%s worlds: %.0f us a player and second (the median of %d passes, from %.0f to %.0f)%n",
                    count,
                    costs[PASSES / 2],
                    PASSES,
                    costs[0],
                    costs[PASSES - 1]);
        }
    }

    private static double microsPerPlayerSecond(RecordedWorld match, int worlds) {
        List<RefereeEngine<?, ?>> engines = Stream.<RefereeEngine<?, ?>>generate(match::newEngine)
                .limit(worlds)
                .toList();
        long startedAtNs = System.nanoTime();
        for (List<RecordedWorld.Call> round : match.rounds) {
            engines.forEach(engine -> round.forEach(call -> call.applyTo(engine)));
        }
        double micros = (System.nanoTime() - startedAtNs) / 1e3;
        engines.forEach(match::requireFinished);
        return micros / worlds / match.players / RecordedWorld.SECONDS;
    }
}
