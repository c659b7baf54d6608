package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeOutput;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.FaultSeed;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The fault seeds catch a referee that breaks one promise on purpose, and not merely by luck. */
class BrokenRefereeTest {
    private static final int SEEDS = 30;

    /** Wraps each output of a mirror. A handler may change the arguments, and returns whether to pass the call on. */
    private static Consumer<SimMirror<?, ?>> intercepting(
            String method, BiPredicate<SimMirror<?, ?>, Object[]> handler) {
        return mirror -> mirror.tamper(real -> (RefereeOutput) Proxy.newProxyInstance(
                RefereeOutput.class.getClassLoader(),
                new Class<?>[] {RefereeOutput.class},
                (proxy, called, arguments) -> !called.getName().equals(method) || handler.test(mirror, arguments)
                        ? called.invoke(real, arguments)
                        : null));
    }

    private static void assertCaught(Consumer<SimMirror<?, ?>> breakage, String words) {
        Optional<String> caught = LongStream.rangeClosed(1, SEEDS)
                .mapToObj(seed -> catchThrowable(() -> FaultSeed.run(seed, line -> {}, breakage)))
                .filter(AssertionError.class::isInstance)
                .map(Throwable::getMessage)
                .filter(message -> message.contains(words))
                .findFirst();
        assertThat(caught).isPresent();
    }

    private static void later(SimMirror<?, ?> mirror, ObjLongConsumer<RefereeEngine<?, ?>> call) {
        mirror.cluster()
                .scheduler()
                .after(
                        0,
                        () -> mirror.engine()
                                .ifPresent(engine ->
                                        call.accept(engine, mirror.host().nowUs())));
    }

    @Test
    void oneThatIgnoresItsCheckpoint() {
        assertCaught(
                intercepting("readCheckpoint", (mirror, arguments) -> {
                    later(mirror, (engine, nowUs) -> engine.onCheckpoint(null, nowUs));
                    return false;
                }),
                "Durability is broken");
    }

    @Test
    void oneThatFoundsAWorldWithoutWaitingForLeases() {
        assertCaught(
                intercepting("proposeFounding", (mirror, arguments) -> {
                    arguments[1] = List.of();
                    return true;
                }),
                "second lineage");
    }

    @Test
    @SuppressWarnings("unchecked")
    void oneThatSaysACommandIsStoredBeforeItIs() {
        assertCaught(
                intercepting("writeCheckpoint", (mirror, arguments) -> {
                    Snapshot checkpoint = ((Supplier<Snapshot>) arguments[1]).get();
                    later(
                            mirror,
                            (engine, nowUs) -> engine.onStored(checkpoint.getHistory(), checkpoint.getRound(), nowUs));
                    return false;
                }),
                "no checkpoint has held it");
    }

    /** Its leavers are saved as they left, and the rest of the world as it was a checkpoint earlier. */
    @Test
    @SuppressWarnings("unchecked")
    void oneThatStoresTwoCuts() {
        Map<SimMirror<?, ?>, Snapshot> earlier = new HashMap<>();
        assertCaught(
                intercepting("writeCheckpoint", (mirror, arguments) -> {
                    Snapshot now = ((Supplier<Snapshot>) arguments[1]).get();
                    Snapshot before = Objects.requireNonNullElse(earlier.put(mirror, now), now);
                    arguments[1] = (Supplier<Snapshot>) () ->
                            now.toBuilder().setGameState(before.getGameState()).build();
                    return true;
                }),
                "gems too");
    }

    /** The checks see each round as it ran. The engine then goes on with every event addressed to everyone. */
    @Test
    void oneThatSendsEveryEventToEveryone() {
        assertCaught(
                mirror -> mirror.tamper(real -> (RefereeOutput) Proxy.newProxyInstance(
                        RefereeOutput.class.getClassLoader(),
                        new Class<?>[] {RefereeOutput.class},
                        (proxy, called, arguments) -> {
                            Object result = called.invoke(real, arguments);
                            if (called.getName().equals("ran")) {
                                ((RoundOutcome) arguments[2])
                                        .emissions()
                                        .replaceAll(emission -> new RoundOutcome.Emission(emission.event(), 0, null));
                            }
                            return result;
                        })),
                "Secrecy is broken");
    }
}
