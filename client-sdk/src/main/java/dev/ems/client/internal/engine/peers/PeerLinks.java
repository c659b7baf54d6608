package dev.ems.client.internal.engine.peers;

import static java.util.Objects.requireNonNull;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.game.Game;
import dev.ems.game.Position;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.UpdateLog;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Moves each pair between the relay (PRP) and a direct link (PP). The relay stops only while the link works. */
public final class PeerLinks<A extends Record, I extends Record> {
    private static final long BUDGET_EVERY_US = 1_000_000;
    /** An existing link counts as this much nearer, so that two neighbours at one distance do not take turns. */
    private static final double INCUMBENT = 0.8;

    /** Stands in for the delay between mirrors until the relay has been measured. */
    private static final long GUESSED_MIRROR_DELAY_US = 100_000;

    /** A link that has just gone direct here may still be on trial at the other end. */
    private static final long PROVING_US = 1_000_000;

    /** Keeps a NAT's mapping open while the player is silent. */
    private static final long PROBE_EVERY_US = 5_000_000;

    /** Makes the link to a peer whom the referees have introduced. */
    public interface Opener {
        PeerLink open(Introduction introduction, long nowUs);
    }

    /** Takes the commitments and reveals that come over direct links. */
    public interface TurnMessageListener<A extends Record, I extends Record> {
        void onTurnMessage(Neighbour<A, I> from, PeerLink link, SignedTurnMessage message, long nowUs);
    }

    /**
     * When a pair may try again. It outlasts the pair, so leaving the area and coming back is no way round it.
     *
     * @param silent the peer was never heard, so it may open the link from its side at any time
     */
    private record Pause(long untilUs, boolean silent) {}

    private final Game<A, I> game;
    private final GameCalls<A, I> calls;
    private final boolean hidesPlayers;
    private final CheatHooks hooks;
    private final SessionClock clock;
    private final RefereeChannel referee;
    private final WorldSettings settings;
    private final UploadBudget budget;
    private final Neighbours<A, I> neighbours;
    private final WitnessReporter witness;
    private final Map<Integer, Pause> pauses = new HashMap<>();
    private @Nullable SignedUpdates latest;
    private long generation;
    private final Opener opener;

    private long rankAtUs;
    private long provingUntilUs = Long.MIN_VALUE;
    private long sentAtUs;

    public PeerLinks(
            GameRules<A, I> rules,
            CheatHooks hooks,
            SessionClock clock,
            RefereeChannel referee,
            WorldSettings settings,
            UploadBudget budget,
            Neighbours<A, I> neighbours,
            WitnessReporter witness,
            Opener opener,
            long nowUs) {
        this.opener = opener;
        this.game = rules.game();
        this.calls = rules.calls();
        this.hidesPlayers = rules.has(Ability.VISIBILITY);
        this.hooks = hooks;
        this.clock = clock;
        this.referee = referee;
        this.settings = settings;
        this.budget = budget;
        this.neighbours = neighbours;
        this.witness = witness;
        this.rankAtUs = nowUs + BUDGET_EVERY_US;
    }

    public void introduce(Introduction introduction, long nowUs) {
        Neighbour<A, I> neighbour = neighbours.get(introduction.getPlayer());
        if (neighbour == null) {
            return;
        }
        if (introduction.getEndpointsCount() == 0) {
            if (neighbour.link != null) {
                revert(neighbour, neighbour.link, Reversion.WITHDRAWN, nowUs);
                neighbours.fetchAnew(neighbour, nowUs);
            }
            neighbour.link = null;
            return;
        }
        if (neighbour.link == null) {
            neighbour.link = opener.open(introduction, nowUs);
        }
        neighbour.link.setEndpoints(introduction.getEndpointsList());
        tryDirect(neighbour, neighbour.link, false, nowUs);
    }

    /** A new referee relays everyone until it is told otherwise. */
    public void onEntered(Neighbour<A, I> neighbour) {
        if (neighbour.isDirect()) {
            stopRelay(neighbour);
        }
    }

    /** A player who is hiding does not wait for the referees to close its links. */
    public void broadcast(SignedUpdates run, A own, long nowUs) {
        if (hidesPlayers) {
            neighbours
                    .all()
                    .forEach(neighbour -> neighbour.seesOwnPlayer = calls.sees(neighbour.timeline.avatar(), own));
        }
        latest = run;
        sentAtUs = nowUs;
        send(run, nowUs);
    }

    /** Call for each round in which the peers get no update. */
    public void keepAlive(long nowUs) {
        if (nowUs - sentAtUs >= PROBE_EVERY_US) {
            sentAtUs = nowUs;
            neighbours.all().stream()
                    .filter(Neighbour::isDirect)
                    .forEach(neighbour -> requireNonNull(neighbour.link).send(null, false, nowUs));
        }
    }

    /** Whether a link needs this player's updates to prove itself. */
    public boolean isProving(long nowUs) {
        return nowUs < provingUntilUs;
    }

    public void send(SignedUpdates run, long nowUs) {
        for (Neighbour<A, I> neighbour : neighbours.all()) {
            // Each run repeats the updates before it, so a spaced link still carries them all.
            boolean skips = neighbour.takesSpacedUpdates
                    && neighbour.isDirect()
                    && run.newest().round() % (settings.getLinks().getRepeats() + 1) != 0;
            if (neighbour.link != null && !skips && neighbour.seesOwnPlayer) {
                neighbour.link.send(run, false, nowUs);
            }
        }
    }

    public void onDatagram(
            Endpoint from, DatagramHeader header, byte[] datagram, TurnMessageListener<A, I> turns, long nowUs) {
        Neighbour<A, I> neighbour = neighbours.get((int) header.link());
        PeerLink link = neighbour == null ? null : neighbour.link;
        if (neighbour == null || link == null) {
            throw new RejectedException(DropReason.UNKNOWN_LINK, "no such peer has been introduced");
        }
        PeerMessage message = link.open(from, header, datagram, nowUs);
        if (message.goodbye()) {
            revert(neighbour, link, Reversion.PEER_REVERTED, nowUs);
            return;
        }
        tryDirect(neighbour, link, true, nowUs);
        if (link.phase() == PeerLink.Phase.IDLE) {
            throw new RejectedException(DropReason.UNKNOWN_LINK, "the pair is on the relay");
        }
        link.heard(from, message, nowUs);
        for (SignedTurnMessage turnMessage : message.turnMessages()) {
            turns.onTurnMessage(neighbour, link, turnMessage, nowUs);
        }
        SignedUpdates run = message.run();
        if (run != null
                && receive(neighbour, link, run, nowUs)
                && message.echoUs().isPresent()
                && !neighbour.isDirect()) {
            link.goDirect();
            stopRelay(neighbour);
            neighbours.show(neighbour, nowUs);
        }
    }

    /** Returns whether the run was in time. */
    private boolean receive(Neighbour<A, I> neighbour, PeerLink link, SignedUpdates run, long nowUs) {
        long round = run.newest().round();
        if (round > clock.schedule().roundAfter(clock.openRound(nowUs) + Limits.EARLY_ROUNDS, 500_000)) {
            throw new RejectedException(DropReason.EARLY, "for a round too far ahead");
        }
        UpdateLog log = witness.logOf(neighbour.id, nowUs);
        if (log.holdsAll(run)) {
            witness.checkChain(link, run, nowUs);
        } else {
            List<UpdateHash> hashes = run.verify(link.author, link.key);
            if (hashes == null) {
                throw new RejectedException(DropReason.BAD_SIGNATURE, "not signed by this peer");
            }
            hooks.heard(neighbour.id, run);
            if (!log.isContinuedBy(run, hashes)) {
                witness.checkChain(link, run, nowUs);
            }
            for (int i = 0; i < hashes.size(); i++) {
                Update update = run.updates().get(i);
                if (log.add(update.round(), hashes.get(i), run)) {
                    neighbours.receive(neighbour, update, nowUs);
                }
            }
        }
        long guessUs = clock.roundTripUs() / 2 + settings.getBucketDelayUs() + GUESSED_MIRROR_DELAY_US;
        return neighbour.health.arrived(run, clock.ageUs(round, nowUs), guessUs, clock.roundUs(nowUs), nowUs);
    }

    private void tryDirect(Neighbour<A, I> neighbour, PeerLink link, boolean invited, long nowUs) {
        if (link.phase() != PeerLink.Phase.IDLE || !neighbour.withinBudget) {
            return;
        }
        Pause pause = pauses.get(neighbour.id);
        boolean paused = pause != null && nowUs < pause.untilUs && !(invited && pause.silent);
        if (!paused && neighbours.all().stream().filter(PeerLinks::isLinked).count() < budget.links()) {
            neighbour.health.restart();
            link.start(++generation, nowUs);
            provingUntilUs = nowUs + PROVING_US;
            link.send(neighbour.seesOwnPlayer ? latest : null, false, nowUs);
        }
    }

    private static boolean isLinked(Neighbour<?, ?> neighbour) {
        return neighbour.link != null && neighbour.link.phase() != PeerLink.Phase.IDLE;
    }

    private void stopRelay(Neighbour<A, I> neighbour) {
        referee.request(Request.newBuilder().setRelay(RelayChange.newBuilder().setPlayer(neighbour.id)));
    }

    private void revert(Neighbour<A, I> neighbour, PeerLink link, Reversion why, long nowUs) {
        if (link.phase() == PeerLink.Phase.IDLE) {
            return;
        }
        boolean wasDirect = neighbour.isDirect();
        // The referees close and open a link whenever one of the pair hides, and tell both.
        if (why != Reversion.WITHDRAWN || !hidesPlayers) {
            pauses.put(neighbour.id, new Pause(nowUs + settings.getLinks().getRetryUs(), !link.hasHeard()));
            if (why != Reversion.PEER_REVERTED && link.hasHeard()) {
                link.send(null, true, nowUs);
            }
        }
        link.stop();
        neighbour.early.clear();
        if (wasDirect) {
            referee.request(Request.newBuilder()
                    .setRelay(RelayChange.newBuilder()
                            .setPlayer(neighbour.id)
                            .setRelayed(true)
                            .setFromRound(neighbour.timeline.settledRound() + 1)
                            .setReason(why)));
            referee.flush(nowUs);
            neighbours.show(neighbour, nowUs);
        }
    }

    /** This process was held up, so no link is to blame for what did not arrive. */
    public void discountLocalPause(long nowUs) {
        neighbours.all().forEach(neighbour -> neighbour.health.discountLocalPause(nowUs));
    }

    /** Applies the rules, and returns when the next one could fire. */
    public long tick(Position own, long nowUs) {
        if (nowUs >= rankAtUs) {
            rankAtUs = nowUs + BUDGET_EVERY_US;
            pauses.values().removeIf(pause -> pause.untilUs < nowUs);
            budget.update(
                    (int) neighbours.all().stream().filter(PeerLinks::isLinked).count(), clock.roundUs(nowUs), nowUs);
            rank(own);
        }
        long roundUs = clock.roundUs(nowUs);
        long deadlineUs = Long.MAX_VALUE;
        for (Neighbour<A, I> neighbour : neighbours.all()) {
            PeerLink link = neighbour.link;
            if (link == null) {
                continue;
            }
            if (link.phase() == PeerLink.Phase.TRYING) {
                provingUntilUs = nowUs + PROVING_US;
            }
            if (neighbour.isHolding()) {
                neighbour.health.excuseSilence(nowUs);
            }
            if (!neighbour.withinBudget) {
                revert(neighbour, link, Reversion.BUDGET, nowUs);
            } else if (neighbour.keepsBeingCorrected) {
                neighbour.keepsBeingCorrected = false;
                revert(neighbour, link, Reversion.CORRECTED, nowUs);
                neighbours.fetchAnew(neighbour, nowUs);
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

        List<Neighbour<A, I>> able = new ArrayList<>(neighbours.all());
        able.forEach(neighbour -> neighbour.withinBudget = true);
        able.removeIf(
                neighbour -> neighbour.link == null || (!isLinked(neighbour) && pauses.containsKey(neighbour.id)));
        if (able.size() > budget.links()) {
            able.sort(Comparator.comparingDouble(
                    neighbour -> game.position(neighbour.timeline.avatar()).distanceTo(own)
                            * (isLinked(neighbour) ? INCUMBENT : 1)));
            able.subList(budget.links(), able.size()).forEach(neighbour -> neighbour.withinBudget = false);
        }
    }
}
