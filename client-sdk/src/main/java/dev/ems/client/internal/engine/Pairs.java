package dev.ems.client.internal.engine;

import dev.ems.game.Game;
import dev.ems.game.Position;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.UpdateLog;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Moves each pair between the relay (PRP) and a direct link (PP). The relay stops only while the link works. */
final class Pairs<A extends Record, I extends Record> {
    private static final long BUDGET_EVERY_US = 1_000_000;
    /** An existing link counts as this much nearer, so that two neighbours at one distance do not take turns. */
    private static final double INCUMBENT = 0.8;

    /** Stands in for the delay between mirrors until the relay has been measured. */
    private static final long GUESSED_MIRROR_DELAY_US = 100_000;

    /**
     * When a pair may try again. It outlasts the pair, so leaving the area and coming back is no way round it.
     *
     * @param silent the peer was never heard, so it may open the link from its side at any time
     */
    private record Pause(long untilUs, boolean silent) {}

    private final Stage<A, I> stage;
    private final Neighbourhood<A, I> neighbourhood;
    private final Witness witness;
    private final Map<Integer, Pause> pauses = new HashMap<>();
    private @Nullable Run latest;
    private long generation;
    /** Null in an open world. */
    @Nullable
    PeerSlips<A, I> slips;

    private long budgetUs;

    Pairs(Stage<A, I> stage, Neighbourhood<A, I> neighbourhood, Witness witness, long nowUs) {
        this.stage = stage;
        this.neighbourhood = neighbourhood;
        this.witness = witness;
        this.budgetUs = nowUs;
    }

    void introduce(Introduction introduction, long nowUs) {
        Neighbour<A, I> neighbour = neighbourhood.get(introduction.getPlayer());
        if (neighbour == null) {
            return;
        }
        if (introduction.getEndpointsCount() == 0) {
            if (neighbour.link != null) {
                revert(neighbour, neighbour.link, Reversion.WITHDRAWN, nowUs);
                neighbourhood.fetchAnew(neighbour, nowUs);
            }
            neighbour.link = null;
            return;
        }
        if (neighbour.link == null) {
            neighbour.link = new PeerLink(
                    stage.setup,
                    stage.self,
                    stage.ticket.getWorld(),
                    introduction,
                    stage.settings.getMinRoundUs(),
                    nowUs);
        }
        neighbour.link.setEndpoints(introduction.getEndpointsList());
        tryDirect(neighbour, neighbour.link, false, nowUs);
    }

    /** A new referee relays everyone until it is told otherwise. */
    void reentered(Neighbour<A, I> neighbour) {
        if (neighbour.isDirect()) {
            stopRelay(neighbour);
        }
    }

    void broadcast(Run run, long nowUs) {
        latest = run;
        send(run, nowUs);
    }

    void send(Run run, long nowUs) {
        for (Neighbour<A, I> neighbour : neighbourhood.all()) {
            if (neighbour.link != null) {
                neighbour.link.send(run, false, nowUs);
            }
        }
    }

    void onDatagram(InetSocketAddress from, Envelope envelope, byte[] datagram, long nowUs) {
        Neighbour<A, I> neighbour = neighbourhood.get((int) envelope.link());
        PeerLink link = neighbour == null ? null : neighbour.link;
        if (neighbour == null || link == null) {
            throw new Rejected(Drop.UNKNOWN_LINK, "no such peer has been introduced");
        }
        Mpp message = link.open(from, envelope, datagram, nowUs);
        if (message.goodbye()) {
            revert(neighbour, link, Reversion.PEER_REVERTED, nowUs);
            return;
        }
        tryDirect(neighbour, link, true, nowUs);
        if (link.phase() == PeerLink.Phase.IDLE) {
            throw new Rejected(Drop.UNKNOWN_LINK, "the pair is on the relay");
        }
        link.heard(from, message, nowUs);
        for (int i = 0; slips != null && i < message.slips().size(); i++) {
            slips.receive(
                    neighbour,
                    link,
                    witness.slipsOf(link, nowUs),
                    message.slips().get(i),
                    nowUs);
        }
        Run run = message.run();
        if (run != null
                && receive(neighbour, link, run, nowUs)
                && message.echoUs().isPresent()
                && !neighbour.isDirect()) {
            link.goDirect();
            stopRelay(neighbour);
            neighbourhood.show(neighbour, nowUs);
        }
    }

    /** Returns whether the run was in time. */
    private boolean receive(Neighbour<A, I> neighbour, PeerLink link, Run run, long nowUs) {
        long round = run.newest().round();
        if (round > stage.schedule.roundAfter(stage.openRound(nowUs) + Limits.EARLY_ROUNDS, 500_000)) {
            throw new Rejected(Drop.EARLY, "for a round too far ahead");
        }
        UpdateLog log = witness.logOf(neighbour.id, nowUs);
        if (log.holdsAll(run)) {
            witness.checkChain(link, run, nowUs);
        } else {
            List<UpdateHash> hashes = run.verify(link.author, link.key);
            if (hashes == null) {
                throw new Rejected(Drop.BAD_SIGNATURE, "not signed by this peer");
            }
            stage.setup.conduct().heard(neighbour.id, run);
            if (!log.isContinuedBy(run, hashes)) {
                witness.checkChain(link, run, nowUs);
            }
            for (int i = 0; i < hashes.size(); i++) {
                Update update = run.updates().get(i);
                if (log.add(update.round(), hashes.get(i), run)) {
                    neighbourhood.receive(neighbour, update, nowUs);
                }
            }
        }
        long guessUs =
                stage.pacer.clock().roundTripUs() / 2 + stage.settings.getBucketDelayUs() + GUESSED_MIRROR_DELAY_US;
        return neighbour.health.arrived(run, stage.ageUs(round, nowUs), guessUs, stage.roundUs(nowUs), nowUs);
    }

    private void tryDirect(Neighbour<A, I> neighbour, PeerLink link, boolean invited, long nowUs) {
        if (link.phase() != PeerLink.Phase.IDLE || !neighbour.withinBudget) {
            return;
        }
        Pause pause = pauses.get(neighbour.id);
        boolean paused = pause != null && nowUs < pause.untilUs && !(invited && pause.silent);
        if (!paused
                && neighbourhood.all().stream().filter(Pairs::isLinked).count()
                        < stage.setup.options().maxDirectLinks()) {
            neighbour.health.restart();
            link.start(++generation, nowUs);
            link.send(latest, false, nowUs);
        }
    }

    private static boolean isLinked(Neighbour<?, ?> neighbour) {
        return neighbour.link != null && neighbour.link.phase() != PeerLink.Phase.IDLE;
    }

    private void stopRelay(Neighbour<A, I> neighbour) {
        stage.request(Request.newBuilder().setRelay(RelayChange.newBuilder().setPlayer(neighbour.id)));
    }

    private void revert(Neighbour<A, I> neighbour, PeerLink link, Reversion why, long nowUs) {
        if (link.phase() == PeerLink.Phase.IDLE) {
            return;
        }
        boolean wasDirect = neighbour.isDirect();
        pauses.put(neighbour.id, new Pause(nowUs + stage.settings.getLinks().getRetryUs(), !link.hasHeard()));
        if (why != Reversion.PEER_REVERTED && link.hasHeard()) {
            link.send(null, true, nowUs);
        }
        link.stop();
        neighbour.early.clear();
        if (wasDirect) {
            stage.request(Request.newBuilder()
                    .setRelay(RelayChange.newBuilder()
                            .setPlayer(neighbour.id)
                            .setRelayed(true)
                            .setFromRound(neighbour.timeline.settledRound() + 1)
                            .setReason(why)));
            if (stage.referee != null) {
                stage.referee.send(null, List.of(), nowUs);
            }
            neighbourhood.show(neighbour, nowUs);
        }
    }

    /** This process was held up, so no link is to blame for what did not arrive. */
    void forgive(long nowUs) {
        neighbourhood.all().forEach(neighbour -> neighbour.health.forgive(nowUs));
    }

    /** Applies the rules, and returns when the next one could fire. */
    long tick(Position own, long nowUs) {
        if (nowUs >= budgetUs) {
            budgetUs = nowUs + BUDGET_EVERY_US;
            pauses.values().removeIf(pause -> pause.untilUs < nowUs);
            rank(own);
        }
        long roundUs = stage.roundUs(nowUs);
        long deadlineUs = Long.MAX_VALUE;
        for (Neighbour<A, I> neighbour : neighbourhood.all()) {
            PeerLink link = neighbour.link;
            if (link == null) {
                continue;
            }
            if (!neighbour.withinBudget) {
                revert(neighbour, link, Reversion.BUDGET, nowUs);
            } else if (neighbour.keepsBeingCorrected) {
                neighbour.keepsBeingCorrected = false;
                revert(neighbour, link, Reversion.CORRECTED, nowUs);
                neighbourhood.fetchAnew(neighbour, nowUs);
            } else if (link.hasTriedInVain(nowUs)) {
                revert(neighbour, link, Reversion.SILENCE, nowUs);
            } else if (neighbour.isDirect()) {
                neighbour.health.verdict(roundUs, nowUs).ifPresent(why -> revert(neighbour, link, why, nowUs));
            } else {
                tryDirect(neighbour, link, false, nowUs);
            }
            deadlineUs = neighbour.isDirect() ? Math.min(deadlineUs, neighbour.health.deadlineUs(roundUs)) : deadlineUs;
        }
        return deadlineUs;
    }

    /** Gives the upload budget to the nearest of those who could use it. */
    private void rank(Position own) {
        Game<A, I> game = stage.setup.rules().game();
        List<Neighbour<A, I>> able = new ArrayList<>(neighbourhood.all());
        able.forEach(neighbour -> neighbour.withinBudget = true);
        able.removeIf(
                neighbour -> neighbour.link == null || (!isLinked(neighbour) && pauses.containsKey(neighbour.id)));
        int budget = stage.setup.options().maxDirectLinks();
        if (able.size() > budget) {
            able.sort(Comparator.comparingDouble(
                    neighbour -> game.position(neighbour.timeline.avatar()).distanceTo(own)
                            * (isLinked(neighbour) ? INCUMBENT : 1)));
            able.subList(budget, able.size()).forEach(neighbour -> neighbour.withinBudget = false);
        }
    }
}
