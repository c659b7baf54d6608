package dev.ems.cli.cluster;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.CheckedCluster;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/** A game that folds every bit that the API hands it into its state. */
public final class RandomnessGame implements Game<Position, Position> {
    /** Over 8 s this makes millions, since the JDK's own normal and exponential draws differ only that seldom. */
    private static final int DRAWS_PER_ROUND = 100_000;

    public record Digest(long bits) {}

    /** Plays a simulated match, and writes its recording to the file named. */
    public static void main(String[] args) throws IOException {
        var cluster = new SimCluster<>(
                new RandomnessGame(),
                WorldSettingsRules.defaults("casino").setRecordUs(60_000_000).build(),
                new CheapSignatures(),
                new DelayModel.Uniform(1000, 1000, 1000),
                0,
                0,
                1);
        List<Segment> segments = new ArrayList<>();
        cluster.observe(new ClusterObserver() {
            @Override
            public void recorded(Segment segment) {
                segments.add(segment);
            }
        });
        cluster.addMirror(0);
        var rehearsal = new CheckedCluster<>(cluster, 1000);
        for (String name : List.of("ann", "bob", "cy", "di", "ed")) {
            cluster.join(name, 0, JoinOptions.defaults(), CheatHooks.HONEST);
            rehearsal.run(0.5);
        }
        rehearsal.await("two segments", () -> segments.size() >= 2, 20);
        try (OutputStream out = Files.newOutputStream(Path.of(args[0]))) {
            RecordingFile.begin(out);
            for (Segment segment : segments) {
                segment.writeDelimitedTo(out);
            }
        }
    }

    @Override
    public GameSpec<Position, Position> spec() {
        return GameSpec.of("casino", Position.class, new Position(1, 1)).withRecords(Digest.class);
    }

    @Override
    public Position spawn(Arrival<Position> arrival) {
        for (Method method : arrival.random().getClass().getMethods()) {
            if (method.getDeclaringClass() == RandomGenerator.class) {
                throw new IllegalStateException(method + " is left to the JDK");
            }
        }
        return arrival.randomPosition();
    }

    @Override
    public Position position(Position avatar) {
        return avatar;
    }

    @Override
    public Position move(Position avatar, Position speed, Step step) {
        return new Position(step.clamp(avatar.x() + speed.x() * step.seconds()), avatar.y());
    }

    @Override
    public void resolve(World<Position, Position> world) {
        RandomGenerator random = world.random();
        long bits = 0;
        for (int i = 0; i < DRAWS_PER_ROUND; i++) {
            bits = fold(bits, random.nextGaussian(), random.nextExponential());
        }
        byte[] bytes = new byte[13];
        random.nextBytes(bytes);
        bits = fold(bits, Arrays.hashCode(bytes), random.nextBoolean() ? 1 : 0, random.nextGaussian(3, 2));
        bits = fold(bits, random.nextInt(), random.nextInt(1000), random.nextInt(-2_000_000_000, 2_000_000_000));
        bits = fold(bits, random.nextFloat(), random.nextFloat(7), random.nextFloat(-1, 7));
        bits = fold(bits, random.nextDouble(), random.nextDouble(7), random.nextDouble(-1, 7));
        bits = fold(bits, random.doubles(3).toArray());
        bits = fold(bits, random.doubles(-1, 7).limit(3).toArray());
        bits += random.nextLong() + random.nextLong(1000) + random.nextLong(-5, Long.MAX_VALUE);
        bits += random.ints(3).sum() + random.ints(0, 7).limit(3).sum();
        bits += random.longs(3).sum() + random.longs(3, 0, 7).sum();
        for (Player<Position, Position> player : world.players()) {
            for (Player<Position, Position> near : world.playersNear(player.avatar(), 300)) {
                bits = fold(bits, near.id(), near.avatar().distanceTo(player.avatar()));
            }
        }
        world.setState(new Digest(bits));
    }

    private static long fold(long start, double... values) {
        long bits = start;
        for (double value : values) {
            bits = 31 * bits + Double.doubleToRawLongBits(value);
        }
        return bits;
    }
}
