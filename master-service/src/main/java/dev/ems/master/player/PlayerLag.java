package dev.ems.master.player;

import com.google.common.collect.Streams;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.NeighbourSample;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gathers what the database and the mirrors know of a player's last ten minutes. Every call blocks. */
public final class PlayerLag {
    /**
     * All that the player's page shows of its play.
     *
     * @param mirror the one that it is connected to, or was last
     * @param links as of the newest sample
     */
    public record Report(
            LagDiagnosis diagnosis,
            @Nullable String world,
            @Nullable String mirror,
            boolean connected,
            List<Sample> samples,
            List<NeighbourLink> links,
            List<PlayerDirectory.Session> sessions) {}

    /** About five seconds. {@code loss}, {@code late} and {@code corrected} are shares, from 0 to 1. */
    public record Sample(
            Instant at, String mirror, boolean udp, double roundTripMs, double loss, double late, double corrected) {}

    /** {@code delayMs} and {@code loss} are of a direct link. {@code late} is the share of the neighbour's own updates. */
    public record NeighbourLink(
            long account,
            String name,
            String mode,
            Instant since,
            String why,
            @Nullable Double delayMs,
            @Nullable Double loss,
            double late) {}

    private final PlayerDirectory players;
    private final MirrorCalls mirrors;

    public PlayerLag(PlayerDirectory players, MirrorCalls mirrors) {
        this.players = players;
        this.mirrors = mirrors;
    }

    public Report report(long account) {
        List<PlayerDirectory.Session> sessions = players.sessions(account);
        return players.whereabouts(account).stream()
                .map(world -> reportIn(world, account, sessions))
                .max(Comparator.comparing(Report::connected)
                        .thenComparing(report -> report.samples.isEmpty()
                                ? Instant.MIN
                                : report.samples.get(report.samples.size() - 1).at))
                .orElseGet(() -> new Report(
                        new LagAnalyser(List.of()).diagnose(), null, null, false, List.of(), List.of(), sessions));
    }

    private Report reportIn(PlayerDirectory.Whereabouts world, long account, List<PlayerDirectory.Session> sessions) {
        Instant askedAt = Instant.now();
        List<LagAnalyser.MirrorReport> reports = mirrors.readLag(world.id(), account).entrySet().stream()
                .map(answer -> new LagAnalyser.MirrorReport(answer.getKey().name(), answer.getValue(), askedAt))
                .toList();
        LagAnalyser analyser = new LagAnalyser(reports);
        List<LagAnalyser.Moment> moments = analyser.moments();
        Optional<LagAnalyser.MirrorReport> connected =
                reports.stream().filter(one -> one.report().getConnected()).findAny();
        Optional<LagAnalyser.MirrorReport> home =
                connected.or(() -> Streams.findLast(moments.stream()).map(LagAnalyser.Moment::home));
        return new Report(
                analyser.diagnose(),
                world.name(),
                home.map(LagAnalyser.MirrorReport::mirror).orElse(null),
                connected.isPresent(),
                moments.stream().map(PlayerLag::shown).toList(),
                home.stream()
                        .flatMap(
                                one -> one.report().getNeighboursList().stream().map(link -> shown(one, link)))
                        .toList(),
                sessions);
    }

    private static Sample shown(LagAnalyser.Moment moment) {
        ConnectionSample sample = moment.sample();
        return new Sample(
                moment.at().truncatedTo(ChronoUnit.SECONDS),
                moment.home().mirror(),
                sample.getUdp(),
                sample.getRoundTripUs() / 1e3,
                sample.getLostPerMille() / 1e3,
                LagLimits.perMille(sample.getLateRounds(), sample.getRounds()) / 1e3,
                LagLimits.perMille(sample.getCorrections(), sample.getRounds()) / 1e3);
    }

    private static NeighbourLink shown(LagAnalyser.MirrorReport home, NeighbourSample link) {
        return new NeighbourLink(
                link.getAccount(),
                link.getName(),
                link.getRelayed() ? "relay" : "direct",
                home.instantOf(link.getChangedAtUs()).truncatedTo(ChronoUnit.SECONDS),
                LagAnalyser.reasonOf(link),
                link.getRelayed() ? null : link.getDelayUs() / 1e3,
                link.getRelayed() ? null : link.getLostPerMille() / 1e3,
                link.getLatePerMille() / 1e3);
    }
}
