package dev.ems.cli.sim;

import dev.ems.cli.bots.CrowdOptions;
import dev.ems.cli.bots.CrowdPlan;
import dev.ems.cli.bots.Workload;
import dev.ems.cli.dev.WorldFlags;
import dev.ems.examples.arena.Arena;
import dev.ems.game.Game;
import dev.ems.platform.startup.Require;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Scheme;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.referee.games.Games;
import dev.ems.sim.internal.run.Architecture;
import dev.ems.sim.internal.run.Crowded;
import dev.ems.sim.internal.run.Scenario;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code ems sim}. */
@Command(
        name = "sim",
        description = "Run the real engines on a virtual network, and check the invariants.",
        sortOptions = false,
        subcommands = {
            PaperCommand.class,
            CheatsCommand.class,
            ExchangesCommand.class,
            WorldsCommand.class,
            SeedsCommand.Honest.class,
            SeedsCommand.Faults.class
        })
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class SimCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    CrowdOptions crowd = new CrowdOptions(100, 0, Workload.WAYPOINT);

    @Option(names = "--duration", paramLabel = "DURATION", description = "Virtual time to measure (default: 60s).")
    Duration duration = Duration.ofSeconds(60);

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "The same seed gives the same report (default: ${DEFAULT-VALUE}).")
    long seed = 1;

    @Option(
            names = "--architecture",
            paramLabel = "NAME",
            description = "${COMPLETION-CANDIDATES} (default: ${DEFAULT-VALUE}).")
    Architecture architecture = Architecture.EMS;

    @Option(
            names = "--real-signatures",
            description = "Use Ed25519, as runs with cheaters do, and not a cheap stand-in.")
    boolean realSignatures;

    @Mixin
    WorldFlags world = new WorldFlags();

    @Mixin
    NetworkOptions network = new NetworkOptions();

    @Override
    public Integer call() {
        CrowdPlan plan = crowd.plan();
        Scenario<?, ?> scenario;
        try {
            scenario = scenario(
                    world.gameJar()
                            .<Game<?, ?>>map(jar -> Games.inJar(jar).get(0).game())
                            .orElseGet(Arena::new),
                    plan);
        } catch (IllegalArgumentException | StartupFailure e) {
            throw new ParameterException(spec.commandLine(), e.getMessage(), e);
        }
        Progress progress = new Progress(spec.commandLine().getOut(), "Simulating");
        Map<String, Object> report;
        try {
            report = new Crowded<>(scenario).play(progress::show);
        } catch (AssertionError broken) {
            throw new IllegalStateException(broken.getMessage() + ". To repeat it: " + callToRepeat(), broken);
        }
        plan.report().ifPresent(file -> file.write(report));
        Summary.lines(report).forEach(progress::print);
        progress.print(String.format(
                Locale.ROOT,
                "All invariants held, at %.1f times real time, with %s signatures.",
                scenario.durationUs() / 1e6 / progress.seconds(),
                report.get("signatures")));
        return 0;
    }

    private <A extends Record, I extends Record> Scenario<A, I> scenario(Game<A, I> game, CrowdPlan plan) {
        WorldSettings.Builder settings = architecture.shape(
                Settings.defaults(game.spec().name()).setSize(1000).setCapacity(Math.max(1000, plan.players())));
        world.shape(settings);
        Require.that(
                plan.players()
                        <= Schemes.of(settings.getExchange())
                                .map(Scheme::maxPlayers)
                                .orElse(Integer.MAX_VALUE),
                Schemes.name(settings.getExchange()) + " takes " + settings.getCapacity()
                        + " players at most; lower --players");
        settings.setRelayOnly(settings.getRelayOnly() || plan.relayOnly());
        return new Scenario<>(
                game,
                Settings.checked(settings.build()),
                network.layout(architecture, spec.commandLine().getParseResult()),
                network.conditions(),
                new Scenario.Cast<>(
                        plan.players(),
                        plan.cheaters(),
                        plan.cheat(),
                        random -> plan.workload().bot(game, random),
                        realSignatures),
                TimeUnit.MICROSECONDS.convert(duration),
                seed);
    }

    private String callToRepeat() {
        return spec.root().commandLine().getParseResult().originalArgs().stream()
                .map(word -> word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(
                        " ",
                        "ems ",
                        spec.commandLine().getParseResult().hasMatchedOption("--seed") ? "" : " --seed " + seed));
    }
}
