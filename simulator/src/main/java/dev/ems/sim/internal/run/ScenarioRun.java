package dev.ems.sim.internal.run;

import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.report.RunStatistics;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One run of a scenario: the crowd joins, plays while it is measured, and then gets some calm for the last checks. */
public final class ScenarioRun<A extends Record, I extends Record> extends CheckedCluster<A, I> {
    /** Time for pairs to go direct before anything is measured. */
    private static final double WARM_UP_SECONDS = 3;

    /** One of the crowd. */
    record Member(
            SimClient<?, ?> client,
            RunStatistics.Probe probe,
            @Nullable Cheat cheat) {}

    final Scenario<A, I> scenario;
    final RunStatistics statistics = new RunStatistics(cluster.scheduler()::nowUs);
    final List<Member> members = new ArrayList<>();

    public ScenarioRun(Scenario<A, I> scenario) {
        super(scenario.cluster(), scenario.layout().geography().longestUs());
        this.scenario = scenario;
        Scenario.Cast<A, I> cast = scenario.cast();
        int honest = cast.players() - cast.cheaters();
        for (int i = 0; i < cast.players(); i++) {
            join(
                    i < honest ? "bot-" + (i + 1) : "cheater-" + (i - honest + 1),
                    i,
                    i < honest ? null : cast.cheat().create(i - honest));
            // Spread over a round, so that the crowd's timers do not all ring together.
            cluster.run(scenario.settings().getMinRoundUs() / cast.players() + 1);
        }
        await(
                "all players to join",
                () -> cluster.clients().stream()
                        .allMatch(client -> client.engine().joined().isDone()),
                60);
        setWeather(scenario.conditions().peers(), scenario.conditions().mirrors());
        run(WARM_UP_SECONDS);
    }

    /** Adds a player. Its number decides its site or its mirror. */
    @SuppressWarnings("FutureReturnValueIgnored") // A player that is refused shows in the report as not having joined.
    public SimClient<A, I> join(String name, int number, @Nullable Cheat cheat) {
        List<String> sites = scenario.layout().sites();
        Consumer<Session<A, I>> bot = scenario.cast().bot().apply(cluster.splitRandom());
        List<Session<A, I>> session = new ArrayList<>(1);
        RunStatistics.Probe probe = statistics.probe(name, cheat == null, () -> session.forEach(bot));
        JoinOptions options = JoinOptions.defaults()
                .withListener(probe)
                .withMirror(
                        sites.isEmpty()
                                ? cluster.mirrors()
                                        .get(number % cluster.mirrors().size())
                                        .name()
                                : "");
        SimClient<A, I> client = cluster.join(
                name, sites.isEmpty() ? 0 : number % sites.size(), options, cheat == null ? CheatHooks.HONEST : cheat);
        client.engine().joined().thenAccept(joined -> {
            session.add(joined);
            probe.follow(joined);
        });
        members.add(new Member(client, probe, cheat));
        return client;
    }

    public RunStatistics statistics() {
        return statistics;
    }

    private void setWeather(LinkConditions peers, LinkConditions mirrors) {
        cluster.network().setConditions(peers, mirrors);
        invariants.setCalm(peers.isCalm() && mirrors.isCalm());
    }

    /**
     * Plays to the end, and returns the report.
     *
     * @param progress gets the share that is done, after each virtual second
     */
    public Map<String, Object> play(DoubleConsumer progress) {
        Measurement measurement = new Measurement(this);
        for (long doneUs = 0; doneUs < scenario.durationUs(); doneUs += SECOND) {
            cluster.run(Math.min(SECOND, scenario.durationUs() - doneUs));
            progress.accept(Math.min(1, (doneUs + SECOND) / (double) scenario.durationUs()));
        }
        Map<String, Object> figures = measurement.stop();
        List<String> cheaters = members.stream()
                .filter(member -> member.cheat != null && member.cheat.hasCheated())
                .map(member -> member.client.name())
                .toList();
        setWeather(LinkConditions.CALM, LinkConditions.CALM);
        invariants.finish();
        List<String> convicted = cluster.master().verdicts().stream()
                .map(verdict -> verdict.accused().getName())
                .toList();
        Map<String, Object> report = statistics.report(
                Stream.concat(cheaters.stream(), convicted.stream()).toList(), convicted);
        report.put(
                "suspicions",
                cluster.master().suspicions().stream()
                        .map(suspicion -> suspicion.getName() + ": " + suspicion.getKind())
                        .distinct()
                        .sorted()
                        .toList());
        report.putAll(figures);
        return report;
    }
}
