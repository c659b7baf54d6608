package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Leave;
import dev.ems.protocol.internal.proto.LinkReport;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.PlayerCommand;
import dev.ems.protocol.internal.proto.Reachable;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.UpdateLog;
import dev.ems.protocol.internal.wire.Endpoints;
import dev.ems.protocol.internal.wire.WireWriter;
import dev.ems.referee.engine.exchange.TurnMessageHandler;
import dev.ems.referee.engine.interest.ClientView;
import dev.ems.referee.engine.lag.LagHistory;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.StampedMove;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One welcomed client: checks what it sends, and holds that until a batch takes it. */
final class ClientConnection<A extends Record, I extends Record> {
    /** With the limit on pending commands, this slows a flood without losing any. */
    private static final int COMMANDS_PER_ROUND = 8;

    /**
     * Commands cause events, and a player mostly hears its own. So while its events come faster than its link takes them,
     * a player's commands are slowed to this. That holds a flood back at its source, and no slow link holds up another player.
     */
    private static final int SLOWED_COMMAND_BYTES_PER_S = 2048;

    private static final int LEAST_COMMAND_BYTES = 256;

    /** As many as a client can have direct links. */
    private static final int REPORTED_LINKS = 128;

    /** Each costs up to three signature checks. A witness shows each peer's fork once on a link. */
    private static final int FORK_EXHIBITS_PER_S = 2;

    private static final int FORK_EXHIBITS_AT_ONCE = 16;

    /** Unknown fields would be kept, and passed on to the other mirrors. */
    private static final Parser<Request> REQUESTS = DiscardUnknownFieldsParser.wrap(Request.parser());

    /** A bad signature costs as much as this many datagrams, since checking it took that long. */
    private static final int BAD_SIGNATURE_COST = 10;

    final int id;
    final Hello hello;
    final PlayerState<A, I> player;
    final ClientLink link;
    final ClientView<A, I> view;
    final StoredCommandTracker stored = new StoredCommandTracker();
    /** Null in an open world. */
    @Nullable
    TurnMessageHandler turnMessages;

    LinkReport linkReport = LinkReport.getDefaultInstance();

    private final GameRules<A, I> rules;
    private final RefereeMetrics metrics;
    private final MasterReporter reporter;
    private final UpdateLog received;
    private final SigningSession author;
    private final Signatures.Verifier key;
    private final SignatureChainVerifier chain;
    private final JitterBuffer buffer;
    /** Null unless the game has idle silence. */
    private final @Nullable HeldInputRepeater holder;

    private final LookAheadDetector lookAhead = new LookAheadDetector();
    private final TokenBucket datagrams;
    private final TokenBucket witnessReportBudget;
    private final TokenBucket commandBytes;
    private final TokenBucket forkExhibits;
    private final ArrayDeque<Command> commands = new ArrayDeque<>(2);
    private final ConnectionSampler sampler;
    private Optional<InetSocketAddress> announced = Optional.empty();
    private boolean leaving;

    ClientConnection(
            GameRules<A, I> rules,
            RefereeMetrics metrics,
            Signatures signatures,
            JoinQueue.PendingJoin join,
            PlayerState<A, I> player,
            ClientLink link,
            WorldSettings settings,
            MasterReporter reporter,
            LagHistory lag,
            long nowUs) {
        this.rules = rules;
        this.metrics = metrics;
        this.id = join.connection();
        this.hello = join.hello().toBuilder().clearSavedAvatar().build();
        this.player = player;
        this.reporter = reporter;
        this.link = link;
        this.view = new ClientView<>(
                player, hello.getResume() ? hello.getLastEvent() : join.lastEventBefore(), link.waiting);
        this.received = reporter.open(player.id());
        this.author = SigningSession.of(player.identity());
        this.key = signatures.verifier(player.identity().getPublicKey().toByteArray());
        this.forkExhibits = new TokenBucket(FORK_EXHIBITS_PER_S, FORK_EXHIBITS_AT_ONCE, nowUs);
        this.chain = new SignatureChainVerifier(
                author, key, settings.getCheckEveryUpdate(), () -> reporter.removeForFalseSignature(player.id()));
        this.buffer = new JitterBuffer(player.id());
        this.holder = rules.has(Ability.IDLE_SILENCE) ? new HeldInputRepeater(rules) : null;
        this.sampler = new ConnectionSampler(lag, player.identity().getAccount(), nowUs);
        double roundsPerSecond = 1e6 / settings.getMinRoundUs();
        this.datagrams =
                new TokenBucket((settings.getExchange() == Exchange.OPEN ? 4 : 12) * roundsPerSecond + 100, 200, nowUs);
        this.commandBytes = new TokenBucket(SLOWED_COMMAND_BYTES_PER_S, 2 * Limits.COMMAND_BYTES, nowUs);
        // Room for the hashes of 128 peers in every round.
        this.witnessReportBudget = new TokenBucket(128 * 20 * roundsPerSecond, 128 * 20 * roundsPerSecond, nowUs);
    }

    /**
     * Takes one datagram.
     *
     * @throws RejectedException if it is dropped
     * @throws RefusedException if the client has broken its reliable channel, so that the session cannot go on
     */
    void onDatagram(@Nullable InetSocketAddress from, DatagramHeader header, byte[] datagram, WorldTimeSnapshot time) {
        PlayerToReferee message = link.open(header, datagram);
        sampler.onDatagram(header.counter());
        if (!datagrams.take(1, time.nowUs())) {
            throw new RejectedException(DropReason.RATE, "too many datagrams");
        }
        try {
            for (ByteString request : link.accept(from, header, message, time)) {
                serve(REQUESTS.parseFrom(request), time);
            }
        } catch (RejectedException | InvalidProtocolBufferException e) {
            metrics.drop(DropReason.MALFORMED);
            throw new RefusedException(
                    Cause.INVALID_REQUEST, "the client sent a request that cannot be read: " + e.getMessage());
        }
        SignedUpdates run = message.run();
        if (run != null) {
            stampUpdates(run, message, time);
        }
    }

    private void stampUpdates(SignedUpdates run, PlayerToReferee message, WorldTimeSnapshot time) {
        long newest = run.newest().round();
        if (newest >= time.openRound() + Limits.EARLY_ROUNDS) {
            link.heartbeats.update(message.clockUs(), time.worldUs(), false);
            throw new RejectedException(DropReason.EARLY, "for a round too far ahead");
        }
        if (newest < time.openRound() - Limits.HISTORY_ROUNDS / 2) {
            link.heartbeats.update(message.clockUs(), time.worldUs(), false);
            throw new RejectedException(DropReason.SUPERSEDED, "for a round long past");
        }
        if (received.holdsAll(run)) {
            reportIfForked(run, time.nowUs());
            throw new RejectedException(DropReason.SUPERSEDED, "it brings nothing new");
        }
        List<UpdateHash> hashes = chain.admit(run, time.nowUs());
        if (hashes == null) {
            datagrams.take(BAD_SIGNATURE_COST, time.nowUs());
            throw new RejectedException(DropReason.BAD_SIGNATURE, "not signed by the session");
        }
        if (!received.isContinuedBy(run, hashes)) {
            reportIfForked(run, time.nowUs());
            if (holder != null) {
                holder.onGapInChain();
            }
        }
        long slackUs = time.schedule().closesAtUs(newest) - time.worldUs();
        link.lagLimit.onUpdate(slackUs);
        lookAhead
                .note(slackUs)
                .ifPresent(statistics -> reporter.suspect(Suspicion.newBuilder()
                        .setAccount(player.identity().getAccount())
                        .setName(player.identity().getName())
                        .setKind("look-ahead")
                        .setDetail(statistics)
                        .build()));
        boolean first = received.isEmpty();
        for (int i = 0; i < hashes.size(); i++) {
            Update update = run.updates().get(i);
            if (!received.add(update.round(), hashes.get(i), run)) {
                continue;
            }
            metrics.count(RefereeMetrics.Activity.UPDATES);
            if (holder != null && update.round() < time.openRound() && holder.covers(update, time.openRound())) {
                continue;
            }
            JitterBuffer.Fate fate = buffer.offer(
                    update,
                    message.secretInputs().isEmpty()
                            ? StampedMove.NO_SECRET
                            : message.secretInputs().get(i),
                    time.openRound());
            if (fate == JitterBuffer.Fate.SUPERSEDED) {
                metrics.drop(DropReason.SUPERSEDED);
            }
            if (!first && newest - update.round() < Limits.RUN_UPDATES) {
                int repeatedAfterUs = (int)
                        (time.schedule().closesAtUs(newest) - time.schedule().closesAtUs(update.round()));
                link.heartbeats.update(
                        message.clockUs() - repeatedAfterUs, time.worldUs(), fate == JitterBuffer.Fate.IN_TIME);
            }
        }
    }

    /** The search takes a few dozen hashes, so it counts against the client's rate. */
    private void reportIfForked(SignedUpdates run, long nowUs) {
        datagrams.take(1, nowUs);
        received.forkWith(run, author, key).ifPresent(fork -> reporter.charge(player.id(), fork));
    }

    private void serve(Request request, WorldTimeSnapshot time) {
        long nowUs = time.nowUs();
        switch (request.getBodyCase()) {
            case COMMAND -> queue(request.getCommand());
            case RELAY -> {
                view.changeRelay(request.getRelay());
                if (request.getRelay().getRelayed() && request.getRelay().getReason() != Reversion.UNRECOGNIZED) {
                    metrics.reversions().count(request.getRelay().getReason());
                }
            }
            case REFRESH ->
                view.refresh(
                        request.getRefresh().getPlayer(), request.getRefresh().getRound());
            case WITNESS_REPORT -> {
                if (witnessReportBudget.take(request.getWitnessReport().size() + 20, nowUs)) {
                    reporter.addWitnessReport(player.id(), request.getWitnessReport());
                } else {
                    metrics.drop(DropReason.RATE);
                }
            }
            case PROOF -> reporter.answer(player.id(), request.getProof());
            case FORK -> {
                if (forkExhibits.take(1, nowUs)) {
                    reporter.onForkExhibit(request.getFork());
                } else {
                    metrics.drop(DropReason.RATE);
                }
            }
            case LINKS -> {
                reporter.noteRoundTrip(player.id(), request.getLinks().getRefereeRoundTripUs());
                linkReport = request.getLinks().toBuilder()
                        .clearDirect()
                        .addAllDirect(request.getLinks().getDirectList().stream()
                                .limit(REPORTED_LINKS)
                                .toList())
                        .build();
            }
            case LEAVE -> leaving = true;
            case TURN_MESSAGE, FOLLOW, TURN_MESSAGE_REPORT, EXHIBIT, LATE_COMMITS, BODY_NOT_SET -> {
                if (turnMessages == null) {
                    metrics.drop(DropReason.UNKNOWN_KIND);
                } else {
                    turnMessages.serve(request, time.openRound(), nowUs);
                }
            }
        }
    }

    /** A command that is no record of the game still takes its number, so that the ones after it are applied. */
    private void queue(Command command) {
        if (commands.size() >= Limits.PENDING_COMMANDS) {
            throw RejectedException.malformed("over " + Limits.PENDING_COMMANDS + " commands at once");
        }
        try {
            if (command.getValue().size() > Limits.COMMAND_BYTES) {
                throw new RejectedException(DropReason.OVERSIZED, "over the command limit");
            }
            rules.records().decode(command.getValue().toByteArray());
            commands.addLast(command);
        } catch (RejectedException notACommand) {
            metrics.count(RefereeMetrics.Activity.REFUSED_COMMANDS);
            commands.addLast(command.toBuilder().clearValue().build());
        }
    }

    /** Adds this player's share to the batch of a round that is closing. */
    void fillBatch(WorldState<A, I> state, WireWriter moves, Batch.Builder batch) {
        StampedMove move = stampedMove(state, batch.getRound());
        if (move != null) {
            move.write(moves);
            if (move.late()) {
                metrics.count(RefereeMetrics.Activity.LATE_UPDATES);
            }
        }
        for (int i = 0; i < COMMANDS_PER_ROUND && !commands.isEmpty() && mayGo(commands.getFirst()); i++) {
            if (commands.getFirst().getStored()) {
                stored.ask(commands.getFirst().getNumber());
            }
            batch.addActionsBuilder()
                    .setCommand(
                            PlayerCommand.newBuilder().setPlayer(player.id()).setCommand(commands.removeFirst()));
        }
        if (turnMessages != null) {
            turnMessages.fillBatch(batch);
        }
        InetSocketAddress observed = link.address.destination();
        if (observed != null
                && !state.settings().getRelayOnly()
                && !hello.getRelayOnly()
                && !observed.equals(announced.orElse(null))) {
            announced = Optional.of(observed);
            batch.addActionsBuilder().setReachable(reachableAt(observed));
        }
        if (leaving && commands.isEmpty()) {
            leaving = false;
            batch.addActionsBuilder()
                    .setLeave(Leave.newBuilder()
                            .setPlayer(player.id())
                            .setReason(RefusedException.refusal(Cause.LEFT, "the player has left")));
        }
    }

    private @Nullable StampedMove stampedMove(WorldState<A, I> state, long round) {
        StampedMove move = buffer.removeStamped(round);
        if (holder != null) {
            move = holder.stamp(
                    move, state.schedule().closesAtUs(round), state.schedule().lengthUs(round));
        }
        if (move == null || !rules.has(Ability.REWIND)) {
            return move;
        }
        if (link.lagLimit.update(
                Math.max(1, round - state.round()) * state.schedule().lengthUs(round))) {
            view.send(Notice.newBuilder().setLagLimitMs(link.lagLimit.limitMs()));
        }
        return move.withLagLimitMs(link.lagLimit.limitMs());
    }

    void ran(WorldState<A, I> state, long nowUs) {
        stored.ran(state.round(), player.lastCommand());
        if (sampler.ran(player, state, nowUs)) {
            sample(nowUs);
        }
    }

    void close(long nowUs) {
        sample(nowUs);
        sampler.close();
        if (turnMessages != null) {
            turnMessages.close();
        }
    }

    private void sample(long nowUs) {
        sampler.sample(view, linkReport, link.address.destination() != null, nowUs);
    }

    private boolean mayGo(Command command) {
        boolean withinRate = commandBytes.take(
                Math.max(LEAST_COMMAND_BYTES, command.getValue().size()), link.heardAtUs());
        return withinRate || !link.waiting.isBehindOnEvents();
    }

    /** A local address counts only if it is a private one, so that nobody can aim peers' probes at a public host. */
    private Reachable reachableAt(InetSocketAddress observed) {
        Stream<InetSocketAddress> local = hello.getLocalEndpointsList().stream()
                .flatMap(endpoint -> Endpoints.toAddress(endpoint).stream())
                .filter(address -> address.getAddress().isSiteLocalAddress()
                        && !observed.getAddress().isLoopbackAddress());
        return Reachable.newBuilder()
                .setPlayer(player.id())
                .addAllEndpoints(Stream.concat(Stream.of(observed), local)
                        .distinct()
                        .limit(Limits.ENDPOINTS)
                        .map(Endpoints::of)
                        .toList())
                .build();
    }
}
