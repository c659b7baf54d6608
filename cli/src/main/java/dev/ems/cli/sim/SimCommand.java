package dev.ems.cli.sim;

import dev.ems.cli.bots.BotOptions;
import dev.ems.cli.bots.BotPlan;
import dev.ems.cli.bots.Workload;
import dev.ems.cli.dev.WorldFlags;
import dev.ems.cli.examples.ExampleRun;
import dev.ems.game.Game;
import dev.ems.platform.startup.Require;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.exchange.ExchangeScheme;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.games.GameLoader;
import dev.ems.sim.internal.run.Architecture;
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
            FeelCommand.class,
            PlacementCommand.class,
            SeedsCommand.Honest.class,
            SeedsCommand.Faults.class,
            SeedsCommand.Examples.class
        })
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class SimCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    BotOptions crowd = new BotOptions(100, 0, Workload.WAYPOINT);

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
        BotPlan plan = crowd.plan(world.example());
        Scenario<?, ?> scenario;
        try {
            scenario = scenario(
                    world.gameJar()
                            .<Game<?, ?>>map(jar -> GameLoader.inJar(jar).get(0).game())
                            .orElseGet(world.example()::game),
                    plan);
        } catch (IllegalArgumentException | StartupFailure | GameFailure e) {
            throw new ParameterException(spec.commandLine(), e.getMessage(), e);
        }
        ProgressPrinter progress = new ProgressPrinter(spec.commandLine().getOut(), "Simulating");
        Map<String, Object> report;
        try {
            report = ExampleRun.play(scenario, progress::show);
        } catch (AssertionError broken) {
            throw new IllegalStateException(broken.getMessage() + ". To repeat it: " + callToRepeat(), broken);
        }
        plan.report().ifPresent(file -> file.write(report));
        ReportPrinter.lines(report).forEach(progress::print);
        progress.print(String.format(
                Locale.ROOT,
                "All invariants held, at %.1f times real time, with %s signatures.",
                scenario.durationUs() / 1e6 / progress.seconds(),
                report.get("signatures")));
        return 0;
    }

    private <A extends Record, I extends Record> Scenario<A, I> scenario(Game<A, I> game, BotPlan plan) {
        WorldSettings.Builder settings =
                architecture.shape(WorldSettingsRules.defaults(game.spec().name())
                        .setSize(1000)
                        .setCapacity(Math.max(1000, plan.players())));
        world.shape(settings);
        new GameRules<>(game).requireFit(settings.getExchange());
        Require.that(
                plan.players()
                        <= ExchangeSchemes.of(settings.getExchange())
                                .map(ExchangeScheme::maxPlayers)
                                .orElse(Integer.MAX_VALUE),
                ExchangeSchemes.name(settings.getExchange()) + " takes " + settings.getCapacity()
                        + " players at most; lower --players");
        settings.setRelayOnly(settings.getRelayOnly() || plan.relayOnly());
        return new Scenario<>(
                game,
                WorldSettingsRules.checked(settings.build()),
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
