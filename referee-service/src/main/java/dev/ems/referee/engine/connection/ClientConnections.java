package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.wire.WireWriter;
import dev.ems.referee.engine.bucket.ConfirmationQueue;
import dev.ems.referee.engine.interest.EventLog;
import dev.ems.referee.engine.interest.InputRelay;
import dev.ems.referee.engine.interest.ViewPublisher;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** All of this mirror's clients in one world. */
public final class ClientConnections<A extends Record, I extends Record> {

    private final PlayerOutput output;
    private final RefereeMetrics metrics;
    private final WorldState<A, I> state;
    private final long member;
    private final MasterReporter reporter;
    private final ConfirmationQueue confirmations;
    private final JoinQueue joins;
    private final ViewPublisher<A, I> publisher;
    private final InputRelay relay;
    private final EventLog events;
    private final ConnectionFactory<A, I> factory;
    private final GameRules<A, I> rules;
    private final Map<Integer, ClientConnection<A, I>> byConnection = new LinkedHashMap<>();
    private final Map<Integer, ClientConnection<A, I>> byPlayer = new HashMap<>();

    private record Ending(long round, Refusal reason, boolean awaitsStore) {}

    private record AdmittedJoin(JoinQueue.PendingJoin join, long round) {}

    /** Connections whose session has ended, in a round that is not yet confirmed or, where the client needs that, stored. */
    private final Map<Integer, Ending> ending = new LinkedHashMap<>();

    /**
     * Clients that a round has let in, by connection. A mirror that is cut off may give a new player another id than the others do, and a session cannot change its id. So the first welcome waits until that round is confirmed.
     */
    private final Map<Integer, AdmittedJoin> unconfirmedJoins = new LinkedHashMap<>();

    private final WireWriter moves = new WireWriter();
    private Notice mirrors = Notice.getDefaultInstance();
    private boolean isOnlyMember;
    /** A snapshot does not say when its players joined, so any of them may have done so in its round. */
    private final long startRound;

    public ClientConnections(
            GameRules<A, I> rules,
            PlayerOutput output,
            RefereeMetrics metrics,
            WorldState<A, I> state,
            long member,
            MasterReporter reporter,
            ConfirmationQueue confirmations,
            EventLog events,
            ViewPublisher<A, I> publisher,
            ConnectionFactory<A, I> factory) {
        this.rules = rules;
        this.factory = factory;
        this.events = events;
        this.output = output;
        this.metrics = metrics;
        this.state = state;
        this.member = member;
        this.startRound = state.round();
        this.reporter = reporter;
        this.confirmations = confirmations;
        this.joins = new JoinQueue(rules, output, metrics);

        this.publisher = publisher;
        this.relay = new InputRelay(state.settings().getLinks().getRepeats());
    }

    public int count() {
        return byConnection.size();
    }

    /** Whether no client is here, on its way in or on its way out. */
    public boolean isEmpty() {
        return byConnection.isEmpty() && joins.isEmpty() && unconfirmedJoins.isEmpty() && ending.isEmpty();
    }

    public void onHello(int connection, Hello hello, TicketBody ticket) {
        // An earlier hello may have got in, and its welcome been lost. The log knows whom each event was meant for.
        long lastEventBefore = hello.getAttempt() > 1 ? 0 : state.lastEvent();
        try {
            joins.add(new JoinQueue.PendingJoin(connection, hello, ticket.getSession(), lastEventBefore));
        } catch (RefusedException e) {
            output.turnAway(connection, e.refusal());
        }
    }

    /** The avatar stays for the grace period, in case the client comes back. */
    public void onControlClosed(int connection, long nowUs) {
        joins.forget(connection);
        unconfirmedJoins.remove(connection);
        ending.remove(connection);
        ClientConnection<A, I> client = byConnection.get(connection);
        if (client != null) {
            forget(client, nowUs);
        }
    }

    public void onDatagram(
            @Nullable InetSocketAddress from, DatagramHeader header, byte[] datagram, WorldTimeSnapshot time) {
        ClientConnection<A, I> client = byConnection.get((int) header.link());
        if (client == null || header.kind() != DatagramHeader.Kind.MPR) {
            metrics.drop(DropReason.UNKNOWN_LINK);
            return;
        }
        try {
            client.onDatagram(from, header, datagram, time);
        } catch (RejectedException e) {
            metrics.drop(e.reason());
        } catch (RefusedException e) {
            close(client, e.refusal(), time.nowUs());
        }
    }

    /** Asks a witness for a signed update, and sets its view of the accused right, in case it was deceived. */
    public boolean askWitness(int witness, ProofRequest request) {
        ClientConnection<A, I> client = byPlayer.get(witness);
        if (client != null) {
            client.link.notice(Notice.newBuilder().setProofRequest(request).build());
            client.view.refresh(request.getAccused(), request.getRound());
        }
        return client != null;
    }

    /** Tells clients where they can resume. */
    public void setMirrors(List<Member> members) {
        isOnlyMember = members.size() == 1;
        MirrorList.Builder list = MirrorList.newBuilder();
        members.forEach(
                listed -> list.addMirrorsBuilder().setMirror(listed.getMirror()).setAddress(listed.getPlayerAddress()));
        mirrors = Notice.newBuilder().setMirrors(list).build();
        byConnection.values().forEach(client -> client.link.notice(mirrors));
    }

    public void fillBatch(Batch.Builder batch) {
        moves.clear();
        joins.fillBatch(batch);
        byConnection.values().forEach(client -> client.fillBatch(state, moves, batch));
        batch.setMoves(moves.toByteString());
    }

    /** Makes a batch's inputs ready to relay. Batches out of turn, and those taken before, are passed over. */
    public boolean offerToRelay(Batch batch) {
        return state.settings().getExchange() == Exchange.OPEN && relay.offer(batch, state);
    }

    /** Passes on what a state ahead of the bucket has found. */
    public void sendEarlyCorrection(PlayerState<A, I> player, long stamp) {
        byConnection.values().forEach(client -> publisher.sendEarlyCorrection(client.view, player, stamp));
    }

    /** Acts on the round that has just run. */
    public void ran(RoundOutcome outcome, WorldTimeSnapshot time) {
        relay.ran(state.round(), outcome);

        for (RoundOutcome.Ending ended : outcome.endings()) {
            ClientConnection<A, I> client = byPlayer.get(ended.player());
            if (client != null) {
                forget(client, time.nowUs());
                ending.put(
                        client.id,
                        new Ending(
                                state.round(),
                                ended.reason(),
                                client.hello.getAwaitsStore() || client.stored.mayBeAwaited()));
            }
        }
        outcome.admissions().forEach(admission -> admit(admission, time));
        publisher.begin();
        events.add(outcome.emissions());
        List<ClientConnection<A, I>> tooSlow = new ArrayList<>(0);
        for (ClientConnection<A, I> client : byConnection.values()) {
            publisher.publish(client.view, outcome);
            if (client.turnMessages != null) {
                client.turnMessages.publish(outcome, time.nowUs());
            }
            if (client.player.commandRound() == state.round()) {
                confirmCommands(client);
            }
            client.ran(state, time.nowUs());
            if (client.link.isTooSlow()) {
                tooSlow.add(client);
            }
        }
        for (ClientConnection<A, I> client : tooSlow) {
            metrics.drop(DropReason.OVERFLOW);
            close(
                    client,
                    RefusedException.refusal(Cause.TOO_SLOW, "the client has stopped reading what its referee sends"),
                    time.nowUs());
        }
    }

    /** A bug of the game's that has shown while the views were published. */
    public Optional<GameFailure> takeFault() {
        return publisher.takeFault();
    }

    private void admit(RoundOutcome.Admission admission, WorldTimeSnapshot time) {
        ClientConnection<A, I> earlier = byPlayer.get(admission.player());
        if (earlier != null) {
            close(
                    earlier,
                    RefusedException.refusal(Cause.MOVE, "the session has resumed on another stream"),
                    time.nowUs());
        }
        JoinQueue.PendingJoin join =
                admission.member() == member ? joins.take(admission).orElse(null) : null;
        if (join == null) {
            return;
        }
        Refusal refusal = admission.refusal();
        PlayerState<A, I> player = state.player(admission.player());
        if (refusal != null) {
            ending.put(
                    join.connection(),
                    new Ending(state.round(), refusal, join.hello().getAwaitsStore()));
        } else if (player == null || player.attempt() != admission.attempt()) {
            output.turnAway(
                    join.connection(),
                    RefusedException.refusal(Cause.MOVE, "another hello of the same round holds the avatar"));
        } else if (isOnlyMember || isConfirmed(player, time)) {
            welcome(new AdmittedJoin(join, state.round()), player, time);
        } else {
            unconfirmedJoins.put(join.connection(), new AdmittedJoin(join, state.round()));
        }
    }

    private void welcomeConfirmedJoins(WorldTimeSnapshot time) {
        unconfirmedJoins.values().removeIf(admitted -> {
            JoinQueue.PendingJoin join = admitted.join;
            PlayerState<A, I> player =
                    state.playerOf(Tickets.bodyOf(join.hello().getTicket()).getAccount());
            if (player == null
                    || player.identity().getSession() != join.session()
                    || player.attempt() != join.hello().getAttempt()) {
                output.turnAway(
                        join.connection(),
                        RefusedException.refusal(Cause.MOVE, "the session has changed since this hello"));
            } else if (isConfirmed(player, time)) {
                // The welcome describes this round, so the next one must be published as a change to it.
                publisher.publish(welcome(admitted, player, time).view, RoundOutcome.none());
            } else {
                return false;
            }
            return true;
        });
    }

    private boolean isConfirmed(PlayerState<A, I> player, WorldTimeSnapshot time) {
        return Math.max(player.joinedRound(), startRound) <= time.confirmedRound();
    }

    private ClientConnection<A, I> welcome(AdmittedJoin admitted, PlayerState<A, I> player, WorldTimeSnapshot time) {
        ClientConnection<A, I> client = factory.welcome(admitted.join, admitted.round, player, time);
        byConnection.put(client.id, client);
        byPlayer.put(player.id(), client);

        client.link.notice(mirrors);
        if (player.lastCommand() > 0) {
            confirmCommands(client);
        }
        return client;
    }

    private void confirmCommands(ClientConnection<A, I> client) {
        Notice notice = Notice.newBuilder()
                .setCommandsConfirmed(client.player.lastCommand())
                .addAllFailedCommands(client.player.failedCommands())
                .build();
        long round = state.round();
        confirmations.after(round, () -> {
            // A game expects a command's events by the time that it completes.
            events.deliver(client.view, round);
            client.link.notice(notice);
        });
    }

    /** Sends each client what it is owed: in one datagram, unless that is too small. */
    public void flush(WorldTimeSnapshot time) {
        welcomeConfirmedJoins(time);
        long storedRound = Math.min(time.storedRound(), time.confirmedRound());
        ending.entrySet().removeIf(entry -> {
            Ending ended = entry.getValue();
            boolean due = ended.round <= (ended.awaitsStore ? storedRound : time.confirmedRound());
            if (due) {
                output.turnAway(
                        entry.getKey(),
                        ended.reason.toBuilder().setStored(ended.awaitsStore).build());
            }
            return due;
        });
        long relayed = 0;
        // Only the bucket shows whether a player has hidden.
        long relayedThrough = rules.has(Ability.VISIBILITY) ? state.round() : Long.MAX_VALUE;
        for (ClientConnection<A, I> client : byConnection.values()) {
            events.deliver(client.view, time.confirmedRound());
            client.stored
                    .takeStored(storedRound)
                    .ifPresent(number -> client.link.notice(
                            Notice.newBuilder().setCommandsStored(number).build()));
            relayed += relay.collect(client.view, relayedThrough, client.link.relays);
            client.link.flush(time);
        }
        metrics.activity().add(RefereeMetrics.Activity.RELAYED_UPDATES, relayed);
    }

    public void survey(Survey.Builder survey, boolean withPlayers) {
        LinkStatistics.add(survey.setSettings(state.settings()), byConnection.values(), withPlayers, rules, state);
        state.terms()
                .ifPresent(terms -> survey.setExchange(terms.settings().getExchange())
                        .setExchangeDepth(terms.depth())
                        .setExchangeDelayUs((int) terms.scheme().delayUs(terms)));
    }

    public void closeAll(Refusal reason, long nowUs) {
        joins.refuseAll(reason);
        unconfirmedJoins.keySet().forEach(connection -> output.turnAway(connection, reason));
        unconfirmedJoins.clear();
        ending.keySet().forEach(connection -> output.turnAway(connection, reason));
        ending.clear();
        List.copyOf(byConnection.values()).forEach(client -> close(client, reason, nowUs));
    }

    private void close(ClientConnection<A, I> client, Refusal reason, long nowUs) {
        forget(client, nowUs);
        output.turnAway(client.id, reason);
    }

    private void forget(ClientConnection<A, I> client, long nowUs) {
        byConnection.remove(client.id);
        byPlayer.remove(client.player.id());
        client.close(nowUs);
        reporter.close(client.player.id(), nowUs);
    }
}
