package dev.ems.sim.internal.run;

import dev.ems.client.LinkStats;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.TrafficMeter;
import dev.ems.sim.internal.report.ReportMath;
import dev.ems.sim.internal.report.UpdateCounts;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** What a run's hosts and referees count between two instants. */
final class Measurement {
    private final ScenarioRun<?, ?> run;
    private final long startUs;
    private final Map<RefereeMetrics.Activity, Long> workBefore = new EnumMap<>(RefereeMetrics.Activity.class);

    Measurement(ScenarioRun<?, ?> run) {
        this.run = run;
        this.startUs = run.cluster.scheduler().nowUs();
        run.statistics.restart();
        run.cluster.clients().forEach(client -> client.host().meter.clear());
        run.cluster.mirrors().forEach(mirror -> mirror.host().meter.clear());
        EnumSet.allOf(RefereeMetrics.Activity.class).forEach(activity -> workBefore.put(activity, run.count(activity)));
    }

    Map<String, Object> stop() {
        run.statistics.stop();
        List<SimHost> players =
                run.cluster.clients().stream().map(SimClient::host).toList();
        List<SimHost> mirrors =
                run.cluster.mirrors().stream().map(SimMirror::host).toList();
        int crowd = run.scenario.cast().players();
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put(
                "state_mismatches",
                run.cluster.mirrors().stream()
                        .mapToLong(mirror -> mirror.metrics().activity().get(RefereeMetrics.Activity.STATE_MISMATCHES))
                        .max()
                        .orElseThrow());
        figures.put(
                "referee_egress_bytes_per_player_s", rate(mirrors, meter -> meter.sentTo(SimHost.Kind.PLAYER), crowd));
        figures.put("player_upload_bytes_s", rate(players, TrafficMeter::sent, crowd));
        figures.put("player_download_bytes_s", rate(players, TrafficMeter::received, crowd));
        Map<String, Object> traffic = new LinkedHashMap<>();
        traffic.put("client_in", rate(players, TrafficMeter::received, crowd));
        traffic.put("client_out", rate(players, TrafficMeter::sent, crowd));
        traffic.put(
                "mirror_public_in", rate(mirrors, meter -> meter.receivedFrom(SimHost.Kind.PLAYER), mirrors.size()));
        traffic.put("mirror_public_out", rate(mirrors, meter -> meter.sentTo(SimHost.Kind.PLAYER), mirrors.size()));
        traffic.put(
                "mirror_private_in", rate(mirrors, meter -> meter.receivedFrom(SimHost.Kind.MIRROR), mirrors.size()));
        traffic.put("mirror_private_out", rate(mirrors, meter -> meter.sentTo(SimHost.Kind.MIRROR), mirrors.size()));
        traffic.put("mirror_to_master", rate(mirrors, meter -> meter.sentTo(SimHost.Kind.SERVICE), mirrors.size()));
        figures.put("bytes_per_host_s", traffic);
        Map<String, Object> work = new LinkedHashMap<>();
        workBefore.forEach(
                (activity, before) -> work.put(activity.name().toLowerCase(Locale.ROOT), run.count(activity) - before));
        figures.put("referee_work", work);
        Map<String, Long> reversions = new TreeMap<>();
        run.cluster
                .mirrors()
                .forEach(mirror -> mirror.metrics()
                        .reversions()
                        .snapshot()
                        .forEach((rule, count) -> reversions.merge(rule, count, Long::sum)));
        figures.put("reversions", reversions);
        figures.put(
                "round_ms",
                run.cluster
                        .state()
                        .map(state -> state.schedule().latest().getRoundUs() / 1000.0)
                        .orElse(0.0));
        if (!run.scenario.layout().sites().isEmpty()) {
            figures.put("cities", cities());
        }
        figures.put("signatures", run.scenario.cast().realSignatures() ? "ed25519" : "stand-in");
        figures.put("seed", run.scenario.seed());
        return figures;
    }

    private List<Map<String, Object>> cities() {
        List<String> sites = run.scenario.layout().sites();
        Map<Integer, List<ScenarioRun.Member>> bySite = run.members.stream()
                .collect(Collectors.groupingBy(
                        member -> member.client().host().site(), TreeMap::new, Collectors.toList()));
        List<Map<String, Object>> cities = new ArrayList<>();
        bySite.forEach((site, members) -> {
            List<SimHost> hosts =
                    members.stream().map(member -> member.client().host()).toList();
            UpdateCounts traffic = UpdateCounts.sum(
                    members.stream().map(member -> member.probe().traffic()).toList());
            LinkStats link = members.get(0).client().session().stats();
            Map<String, Object> city = new LinkedHashMap<>();
            city.put("city", sites.get(site));
            city.put("players", members.size());
            city.put(
                    "mirror",
                    link.mirror().isEmpty()
                            ? ""
                            : sites.get(run.cluster.mirror(link.mirror()).host().site()));
            city.put(
                    "referee_round_trip_ms",
                    ReportMath.rounded(link.refereeRoundTrip().toNanos() / 1e6, 1));
            city.put("direct_share", traffic.directShare());
            city.put("delay_ms", traffic.delays().summary());
            city.put(
                    "referee_egress_bytes_per_player_s",
                    rate(hosts, meter -> meter.receivedFrom(SimHost.Kind.MIRROR), hosts.size()));
            city.put("upload_bytes_per_player_s", rate(hosts, TrafficMeter::sent, hosts.size()));
            cities.add(city);
        });
        return cities;
    }

    private double rate(List<SimHost> hosts, ToLongFunction<TrafficMeter> bytes, int sharedBy) {
        double seconds = Math.max(1, run.cluster.scheduler().nowUs() - startUs) / 1e6;
        return ReportMath.rounded(
                hosts.stream().map(host -> host.meter).mapToLong(bytes).sum() / seconds / sharedBy, 1);
    }
}
