package dev.ems.referee.hosting;

import dev.ems.platform.metrics.CounterMeters;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.UnsentKind;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Exports a mirror's counts and its worlds' status. No label names a player. */
public final class MirrorMeters {
    private static final Map<String, ToDoubleFunction<WorldStatus>> PER_WORLD = Map.of(
            "epoch", status -> (double) status.epoch(),
            "members", WorldStatus::members,
            "round", status -> (double) status.round(),
            "confirmed.round", status -> (double) status.confirmedRound(),
            "round.length.seconds", status -> status.roundUs() / 1e6,
            "local.players", WorldStatus::localPlayers,
            "players", WorldStatus::players);

    private static final Map<String, ToDoubleFunction<Survey>> SURVEYED = Map.of(
            "bucket.lag",
            Survey::getBucketLag,
            "exchange.depth",
            Survey::getExchangeDepth,
            "exchange.delay.seconds",
            survey -> survey.getExchangeDelayUs() / 1e6,
            "round.work.seconds",
            survey -> survey.getWorkUs() / 1e6,
            "needed.round.seconds",
            survey -> survey.getNeededRoundUs() / 1e6,
            "direct.links",
            Survey::getDirectLinks,
            "relayed.links",
            Survey::getRelayedLinks,
            "delay.seconds",
            survey -> survey.getDelayUs() / 1e6,
            "saved.bytes.per.second",
            survey -> (double) survey.getSavedBytesPerS());

    private final MeterRegistry registry;

    public MirrorMeters(
            MeterRegistry registry, RefereeMetrics metrics, Counters<UnsentKind> unsent, HostedWorlds worlds) {
        this.registry = registry;
        CounterMeters.named(registry, "ems.referee", metrics.activity(), List.of(RefereeMetrics.Activity.values()));
        CounterMeters.labelled(registry, "ems.referee.drops", "reason", metrics.drops(), List.of(DropReason.values()));
        CounterMeters.labelled(registry, "ems.referee.unsent", "what", unsent, List.of(UnsentKind.values()));
        List<Reversion> rules =
                List.copyOf(EnumSet.complementOf(EnumSet.of(Reversion.UNRECOGNIZED, Reversion.REVERSION_UNSPECIFIED)));
        CounterMeters.labelled(registry, "ems.referee.reversions", "reason", metrics.reversions(), rules);
        for (WorldStatus.Phase phase : WorldStatus.Phase.values()) {
            Gauge.builder("ems.referee.worlds", () -> countIn(phase, worlds))
                    .tag("phase", CounterMeters.label(phase))
                    .register(registry);
        }
    }

    void add(HostedWorld world) {
        SURVEYED.forEach((name, value) -> Gauge.builder("ems.world." + name, () -> value.applyAsDouble(world.survey()))
                .tag("world", world.name())
                .tag("exchange", world.exchange())
                .register(registry));
        PER_WORLD.forEach((name, value) -> Gauge.builder("ems.world." + name, () -> value.applyAsDouble(world.status()))
                .tag("world", world.name())
                .register(registry));
    }

    void remove(HostedWorld world) {
        Stream.concat(PER_WORLD.keySet().stream(), SURVEYED.keySet().stream())
                .forEach(name -> registry.find("ems.world." + name)
                        .tag("world", world.name())
                        .meters()
                        .forEach(registry::remove));
    }

    private static long countIn(WorldStatus.Phase phase, HostedWorlds worlds) {
        return worlds.all().stream()
                .filter(world -> world.status().phase() == phase)
                .count();
    }
}
