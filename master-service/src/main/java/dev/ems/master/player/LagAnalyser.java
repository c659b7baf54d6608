package dev.ems.master.player;

import com.google.common.collect.Lists;
import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.MirrorSample;
import dev.ems.protocol.internal.proto.NeighbourSample;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToLongFunction;

/**
 * Works out a {@link LagDiagnosis} from what the mirrors of a world remember. Late updates are the symptom of nearly
 * everything, so it first rules out what would hit every player: a slow game, and then a mirror that has stood still.
 */
final class LagAnalyser {
    /** A cause in half of this many newest samples is the one. Otherwise all ten minutes count, so that no odd moment decides. */
    private static final int JUDGED_SAMPLES = 6;
    /** Work that fills this much of a round makes the mirrors lengthen it. */
    private static final double FULL = 0.85;
    /** Fewer players, or neighbours, may well share a fault by chance. */
    private static final int CROWD = 3;

    /** A report, whose times count back from {@code readAt}. */
    record MirrorReport(String mirror, LagReport report, Instant readAt) {
        Instant instantOf(long us) {
            return readAt.minus(report.getNowUs() - us, ChronoUnit.MICROS);
        }
    }

    /** One sample of the player's, on the mirror that it was connected to. */
    record Moment(MirrorReport home, ConnectionSample sample) {
        Instant at() {
            return home.instantOf(sample.getEndedAtUs());
        }
    }

    private final List<MirrorReport> reports;

    LagAnalyser(List<MirrorReport> reports) {
        this.reports = reports;
    }

    /** Oldest first. */
    List<Moment> moments() {
        return reports.stream()
                .flatMap(home -> home.report.getConnectionList().stream().map(sample -> new Moment(home, sample)))
                .sorted(Comparator.comparing(Moment::at))
                .toList();
    }

    LagDiagnosis diagnose() {
        List<Optional<LagDiagnosis>> newestFirst =
                Lists.reverse(moments()).stream().map(this::troubleAt).toList();
        if (newestFirst.isEmpty()) {
            return new LagDiagnosis(
                    LagDiagnosis.Cause.UNKNOWN,
                    "No mirror has figures on this player from the last ten minutes. They begin a few seconds after it joins.",
                    null,
                    null);
        }
        return commonest(newestFirst.subList(0, Math.min(JUDGED_SAMPLES, newestFirst.size())), JUDGED_SAMPLES / 2)
                .or(() -> commonest(newestFirst, 1))
                .map(usual -> newestFirst.indexOf(Optional.of(usual)) < 2
                        ? usual
                        : new LagDiagnosis(
                                usual.cause(),
                                usual.sentence().replaceFirst("^The trouble is", "The trouble has passed. It was"),
                                usual.at(),
                                usual.peer()))
                .orElse(new LagDiagnosis(
                        LagDiagnosis.Cause.NONE,
                        "Nothing is wrong with the player's line, its peers, the mirror or the game's code.",
                        null,
                        null));
    }

    /** The newest case of the cause that most samples have, if enough do. */
    private static Optional<LagDiagnosis> commonest(List<Optional<LagDiagnosis>> newestFirst, int atLeast) {
        List<LagDiagnosis> troubles =
                newestFirst.stream().flatMap(Optional::stream).toList();
        ToLongFunction<LagDiagnosis> count = one ->
                troubles.stream().filter(other -> other.cause() == one.cause()).count();
        return troubles.stream()
                .filter(one -> count.applyAsLong(one) >= atLeast)
                .max(Comparator.comparingLong(count));
    }

    private Optional<LagDiagnosis> troubleAt(Moment moment) {
        Map<String, MirrorSample> mirrors = mirrorsAt(moment.at());
        return ofSlowRounds(moment, mirrors)
                .or(() -> ofSpikes(moment, mirrors))
                .or(() -> ofMirrors(moment, mirrors))
                .or(() -> ofLine(moment))
                .or(() -> ofCorrections(moment))
                .or(() -> ofPeer(moment));
    }

    /** Each mirror's worst figures in the samples that overlap the player's. */
    private Map<String, MirrorSample> mirrorsAt(Instant at) {
        Map<String, MirrorSample> worst = new TreeMap<>();
        for (MirrorReport one : reports) {
            one.report.getMirrorList().stream()
                    .filter(sample -> Math.abs(ChronoUnit.MICROS.between(at, one.instantOf(sample.getEndedAtUs())))
                            <= LagLimits.SAMPLE_US)
                    .forEach(sample -> worst.merge(
                            one.mirror,
                            sample,
                            (earlier, later) -> (lateShare(earlier) > lateShare(later) ? earlier : later)
                                    .toBuilder()
                                            .setWorkUs(Math.max(earlier.getWorkUs(), later.getWorkUs()))
                                            .setSpikeUs(Math.max(earlier.getSpikeUs(), later.getSpikeUs()))
                                            .setPauseUs(Math.max(earlier.getPauseUs(), later.getPauseUs()))
                                            .build()));
        }
        return worst;
    }

    private static double lateShare(MirrorSample sample) {
        return sample.getPlayers() < CROWD ? 0 : (double) sample.getLatePlayers() / sample.getPlayers();
    }

    /** Every mirror runs the same code on the same input. So if only some are slow, those are to blame. */
    private static Optional<LagDiagnosis> ofSlowRounds(Moment moment, Map<String, MirrorSample> mirrors) {
        return mirrors.entrySet().stream()
                .filter(mirror -> isOverworked(mirror.getValue()))
                .max(Comparator.comparingInt(mirror -> mirror.getValue().getWorkUs()))
                .map(slowest -> {
                    MirrorSample sample = slowest.getValue();
                    String work = "a round of " + ms(sample.getMinRoundUs()) + " takes " + ms(sample.getWorkUs())
                            + " of work";
                    return mirrors.values().stream().allMatch(other -> other.getWorkUs() > sample.getWorkUs() / 3)
                            ? blame(
                                    LagDiagnosis.Cause.GAME,
                                    moment,
                                    "the game's code: " + work
                                            + (mirrors.size() > 1 ? ", and every mirror is about as slow" : ""))
                            : blame(
                                    LagDiagnosis.Cause.MIRROR,
                                    moment,
                                    "the mirror " + slowest.getKey() + ": " + work + " there, and far less on another");
                });
    }

    /** A round that the master has lengthened for far players may well hold more work than the shortest would. */
    private static boolean isOverworked(MirrorSample sample) {
        return sample.getWorkUs() > Math.max(FULL * sample.getMinRoundUs(), sample.getRoundUs() / 2.0);
    }

    private static Optional<LagDiagnosis> ofSpikes(Moment moment, Map<String, MirrorSample> mirrors) {
        return mirrors.entrySet().stream()
                .filter(mirror -> mirror.getValue().getSpikeUs() >= LagLimits.PAUSE_US)
                .max(Comparator.comparingInt(mirror -> mirror.getValue().getSpikeUs()))
                .map(longest -> {
                    int spikeUs = longest.getValue().getSpikeUs();
                    return mirrors.values().stream().allMatch(other -> other.getSpikeUs() > spikeUs / 3)
                            ? blame(
                                    LagDiagnosis.Cause.GAME,
                                    moment,
                                    "the game's code: one round took " + ms(spikeUs) + " of work")
                            : blame(
                                    LagDiagnosis.Cause.MIRROR,
                                    moment,
                                    "the mirror " + longest.getKey() + ": it stood still for " + ms(spikeUs));
                });
    }

    private static Optional<LagDiagnosis> ofMirrors(Moment moment, Map<String, MirrorSample> mirrors) {
        String home = moment.home.mirror;
        MirrorSample own = mirrors.getOrDefault(home, MirrorSample.getDefaultInstance());
        return mirrors.entrySet().stream()
                .filter(mirror -> mirror.getValue().getPauseUs() >= LagLimits.PAUSE_US)
                .max(Comparator.comparingInt(mirror -> mirror.getValue().getPauseUs()))
                .map(paused -> blame(
                        LagDiagnosis.Cause.MIRROR,
                        moment,
                        "the mirror " + paused.getKey() + ": it stood still for "
                                + ms(paused.getValue().getPauseUs())
                                + (paused.getKey().equals(home) ? "" : ", and the player's own had to wait for it")))
                .or(() -> LagLimits.isLate(moment.sample) && lateShare(own) > 2.0 / 3
                        ? Optional.of(blame(
                                LagDiagnosis.Cause.MIRROR,
                                moment,
                                "the mirror " + home + " or its network: the updates of " + own.getLatePlayers()
                                        + " of its " + own.getPlayers() + " players come late"))
                        : Optional.empty());
    }

    private static Optional<LagDiagnosis> ofLine(Moment moment) {
        ConnectionSample sample = moment.sample;
        List<String> faults = new ArrayList<>();
        if (sample.getLostPerMille() >= LagLimits.LOST_PER_MILLE) {
            faults.add(percent(sample.getLostPerMille()) + " of its datagrams are lost");
        }
        if (LagLimits.isLate(sample)) {
            faults.add(percent(LagLimits.perMille(sample.getLateRounds(), sample.getRounds()))
                    + " of its updates miss their round");
        }
        if (sample.getRoundTripUs() >= LagLimits.ROUND_TRIP_US) {
            faults.add("its round trip to " + moment.home.mirror + " is " + ms(sample.getRoundTripUs()));
        }
        if (sample.getBadLinks() >= CROWD && 2 * sample.getBadLinks() > sample.getNeighbours()) {
            faults.add("its links to " + sample.getBadLinks() + " of its " + sample.getNeighbours()
                    + " neighbours are bad");
        }
        return faults.isEmpty()
                ? Optional.empty()
                : Optional.of(blame(
                        LagDiagnosis.Cause.LINE,
                        moment,
                        "the player's line or device: " + String.join(", and ", faults)
                                + (sample.getUdp() ? "" : ". It has no UDP, and plays over TCP")));
    }

    /** With its updates in time, only the game can have changed what they give. */
    private static Optional<LagDiagnosis> ofCorrections(Moment moment) {
        int corrected = LagLimits.perMille(moment.sample.getCorrections(), moment.sample.getRounds());
        return corrected < LagLimits.CORRECTED_PER_MILLE
                ? Optional.empty()
                : Optional.of(blame(
                        LagDiagnosis.Cause.GAME,
                        moment,
                        "the game's code: it overrules the player's own moves in " + percent(corrected)
                                + " of the rounds, though they arrive in time"));
    }

    private static Optional<LagDiagnosis> ofPeer(Moment moment) {
        if (moment.sample.getTroubledNeighbours() == 0) {
            return Optional.empty();
        }
        NeighbourSample peer = moment.sample.getWorstNeighbour();
        String fault = peer.getLatePerMille() >= LagLimits.LATE_PER_MILLE
                ? percent(peer.getLatePerMille()) + " of its updates miss their round, so it jumps about"
                : LagLimits.hasFailed(peer)
                        ? "their link is on the relay, since " + reasonOf(peer)
                        : "their direct link takes " + ms(peer.getDelayUs()) + " and loses "
                                + percent(peer.getLostPerMille());
        return Optional.of(new LagDiagnosis(
                LagDiagnosis.Cause.PEER,
                "The trouble is one peer, " + peer.getName() + ": " + fault + ". The player's own line is good.",
                moment.at(),
                peer.getAccount()));
    }

    /** Why a link has the mode that it has. */
    static String reasonOf(NeighbourSample link) {
        if (link.getAbsent()) {
            return "the neighbour has lost its connection";
        }
        if (!link.getRelayed()) {
            return "the direct link worked both ways";
        }
        return switch (link.getReversion()) {
            case LOSS -> "the direct link lost too many updates";
            case SILENCE -> "the direct link went silent";
            case RELAY_FASTER -> "the direct link was slower than the relay";
            case PEER_REVERTED -> "the peer gave the direct link up";
            case BUDGET -> "nearer neighbours took the upload budget";
            case WITHDRAWN -> "the referees ended the direct link";
            case CORRECTED -> "the peer showed moves that the referees never got";
            case REVERSION_UNSPECIFIED, UNRECOGNIZED ->
                link.getIntroduced()
                        ? "no direct link has come about"
                        : "the world or one of the two is relay-only, or has no UDP";
        };
    }

    private static LagDiagnosis blame(LagDiagnosis.Cause cause, Moment moment, String words) {
        return new LagDiagnosis(cause, "The trouble is " + words + ".", moment.at(), null);
    }

    private static String ms(long us) {
        return Math.round(us / 1e3) + " ms";
    }

    private static String percent(int perMille) {
        return Math.round(perMille / 10.0) + " %";
    }
}
