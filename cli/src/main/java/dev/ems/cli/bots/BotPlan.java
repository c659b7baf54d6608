package dev.ems.cli.bots;

import dev.ems.sim.internal.cheat.CheatKind;
import java.util.Optional;

/** Who is to play, and where the figures go. */
public record BotPlan(
        int players,
        int cheaters,
        CheatKind cheat,
        Workload workload,
        boolean relayOnly,
        Optional<ReportFile> report) {}
