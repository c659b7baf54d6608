package dev.ems.cli.doctor;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.internal.net.ClusterProbe;
import dev.ems.client.internal.net.ServerTrust;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.startup.PrivateAddresses;
import dev.ems.protocol.internal.proto.ClusterDescription;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.WorldDescription;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/** Follows a player's way: the auth service, the mirrors that it names, and the worlds on those. It asks nobody else. */
final class ClusterCheck {
    private static final Duration RENEWAL_DUE = Duration.ofDays(14);
    private static final Duration CLOCK_TOLERANCE = Duration.ofSeconds(30);
    private static final int MIRRORS_AT_ONCE = 16;

    private record MirrorResult(String name, boolean reached, List<Finding> findings) {}

    private final ClusterProbe probe;
    private final List<Finding> findings = new ArrayList<>();

    private ClusterCheck(ClusterProbe probe) {
        this.probe = probe;
    }

    static List<Finding> run(String authAddresses, ServerTrust trust) {
        try (ClusterProbe probe = new ClusterProbe(trust)) {
            ClusterCheck check = new ClusterCheck(probe);
            check.checkAuth(ClusterProbe.split(authAddresses))
                    .ifPresent(cluster -> check.checkWorlds(cluster, check.checkMirrors(cluster)));
            return check.findings;
        }
    }

    private Optional<ClusterDescription> checkAuth(List<String> replicas) {
        ClusterDescription cluster = null;
        Map<String, String> faults = new LinkedHashMap<>();
        for (String address : replicas) {
            String subject = "auth " + address;
            try {
                ClusterProbe.Answer<ClusterDescription> answer = probe.describe(address);
                cluster = answer.message();
                findings.add(certificate(subject, "answers, and reaches its database", answer.certificateExpiresAt()));
                long aheadS = (cluster.getNowEpochMs() - System.currentTimeMillis()) / 1000;
                if (Math.abs(aheadS) > CLOCK_TOLERANCE.toSeconds()) {
                    findings.add(new Finding(
                            Finding.Level.WARN,
                            subject,
                            "its clock is " + Math.abs(aheadS) + " s " + (aheadS > 0 ? "ahead of" : "behind")
                                    + " this machine's; run NTP on both"));
                }
            } catch (EmsException e) {
                faults.put(
                        subject,
                        e.reason() == Reason.PROTOCOL_MISMATCH
                                ? "it is no auth service, or one of 0.1.0, which cannot be checked"
                                : String.valueOf(e.getMessage()));
            }
        }
        Finding.Level level = cluster == null ? Finding.Level.FAIL : Finding.Level.WARN;
        faults.forEach((subject, fault) -> findings.add(new Finding(level, subject, fault)));
        return Optional.ofNullable(cluster);
    }

    /** Returns the names of those that a player can reach. */
    private Set<String> checkMirrors(ClusterDescription cluster) {
        ExecutorService threads = Executors.newFixedThreadPool(MIRRORS_AT_ONCE);
        try {
            List<MirrorResult> results = cluster.getMirrorsList().stream()
                    .map(mirror -> CompletableFuture.supplyAsync(() -> checkMirror(mirror), threads))
                    .toList()
                    .stream()
                    .map(CompletableFuture::join)
                    .toList();
            results.forEach(result -> findings.addAll(result.findings));
            return results.stream()
                    .filter(MirrorResult::reached)
                    .map(MirrorResult::name)
                    .collect(Collectors.toSet());
        } finally {
            threads.shutdown();
        }
    }

    private MirrorResult checkMirror(MirrorAddress mirror) {
        String subject = "mirror " + mirror.getMirror() + " at " + mirror.getAddress();
        List<Finding> found = new ArrayList<>();
        try {
            InetSocketAddress address = probe.resolve(mirror.getAddress());
            if (address.getAddress().isLinkLocalAddress()) {
                throw new IllegalArgumentException("no player can reach a link-local address, so it was not tried");
            }
            if (PrivateAddresses.contain(address.getAddress())) {
                found.add(
                        new Finding(
                                Finding.Level.WARN,
                                subject,
                                "the address is private, so players on the internet cannot reach it; set ems.referee.advertise"));
            }
            found.add(certificate(
                    subject, "answers over TCP", probe.greet(address).certificateExpiresAt()));
            found.add(probe.ping(address)
                    .map(trip ->
                            new Finding(Finding.Level.OK, subject, "answers over UDP in " + trip.toMillis() + " ms"))
                    .orElse(new Finding(
                            Finding.Level.WARN,
                            subject,
                            "does not answer over UDP, so its players get more lag and no direct links; open UDP port "
                                    + address.getPort())));
            return new MirrorResult(mirror.getMirror(), true, found);
        } catch (EmsException | IllegalArgumentException e) {
            boolean closed = e instanceof EmsException refused && refused.reason() == Reason.UNAVAILABLE;
            found.add(new Finding(
                    Finding.Level.WARN,
                    subject,
                    e.getMessage() + (closed ? "; open its TCP port, or correct ems.referee.advertise" : "")));
            return new MirrorResult(mirror.getMirror(), false, found);
        }
    }

    private void checkWorlds(ClusterDescription cluster, Set<String> reached) {
        if (cluster.getMasters() == 0) {
            findings.add(new Finding(
                    Finding.Level.WARN, "master", "none is running, so no world is placed and no cheat convicted"));
        }
        List<WorldDescription> playable = cluster.getWorldsList().stream()
                .filter(world -> world.getMirrorsList().stream().anyMatch(reached::contains))
                .toList();
        for (WorldDescription world : cluster.getWorldsList()) {
            String subject = "world " + world.getName();
            findings.add(
                    playable.contains(world)
                            ? new Finding(Finding.Level.OK, subject, "can be joined")
                            : new Finding(
                                    playable.isEmpty() ? Finding.Level.FAIL : Finding.Level.WARN,
                                    subject,
                                    fault(world, cluster)));
        }
        if (cluster.getWorldsCount() == 0) {
            findings.add(new Finding(
                    reached.isEmpty() ? Finding.Level.FAIL : Finding.Level.WARN,
                    "worlds",
                    "none is public"
                            + (reached.isEmpty() ? ", and no mirror can be reached" : ", so players need a code")));
        }
    }

    private static String fault(WorldDescription world, ClusterDescription cluster) {
        if (world.getState().equals(StoredWorld.State.FAILED.name())) {
            return "its game kept failing; `ems admin failure " + world.getName() + "` shows why";
        }
        if (world.getMirrorsCount() > 0) {
            return "none of its mirrors can be reached from here";
        }
        if (cluster.getMasters() == 0) {
            return "no master is running to place it";
        }
        return cluster.getMirrorsCount() == 0
                ? "no referee is running, or none reaches Hazelcast"
                : "no mirror serves it; check that the referees hold the game " + world.getGame()
                        + ", and read their logs";
    }

    private static Finding certificate(String subject, String text, Instant expiresAt) {
        boolean due = Instant.now().plus(RENEWAL_DUE).isAfter(expiresAt);
        return new Finding(
                due ? Finding.Level.WARN : Finding.Level.OK,
                subject,
                text + "; its certificate lasts until " + expiresAt.truncatedTo(ChronoUnit.SECONDS)
                        + (due ? ", so renew it" : ""));
    }
}
