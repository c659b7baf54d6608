package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Leave;
import dev.ems.protocol.internal.proto.LinkReport;
import dev.ems.protocol.internal.proto.PlayerCommand;
import dev.ems.protocol.internal.proto.Reachable;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.UpdateLog;
import dev.ems.protocol.internal.wire.Endpoints;
import dev.ems.protocol.internal.wire.WireWriter;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.exchange.SlipDesk;
import dev.ems.referee.engine.interest.Viewer;
import dev.ems.referee.engine.witness.WitnessDesk;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.StampedMove;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One welcomed client: checks what it sends, and holds that until a batch takes it. */
final class Connection<A extends Record, I extends Record> {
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
    final Resident<A, I> player;
    final ClientLink link;
    final Viewer<A, I> viewer;
    final StoredCommands stored = new StoredCommands();
    /** Null in an open world. */
    @Nullable
    SlipDesk slips;

    LinkReport linkReport = LinkReport.getDefaultInstance();

    private final Context<A, I> context;
    private final WitnessDesk desk;
    private final UpdateLog received;
    private final Author author;
    private final Signatures.Verifier key;
    private final ChainCheck chain;
    private final JitterBuffer buffer;
    private final Punctuality punctuality = new Punctuality();
    private final TokenBucket datagrams;
    private final TokenBucket testimonyBytes;
    private final TokenBucket commandBytes;
    private final TokenBucket forkExhibits;
    private final ArrayDeque<Command> commands = new ArrayDeque<>(2);
    private final boolean relayOnly;
    private Optional<InetSocketAddress> announced = Optional.empty();
    private boolean leaving;

    Connection(
            Context<A, I> context,
            Lobby.Guest guest,
            Resident<A, I> player,
            byte[] secret,
            WorldSettings settings,
            WitnessDesk desk,
            long nowUs) {
        this.context = context;
        this.id = guest.connection();
        this.hello = guest.hello().toBuilder().clearSavedAvatar().build();
        this.player = player;
        this.desk = desk;
        this.link = new ClientLink(context, id, secret, settings.getExchange() != Exchange.OPEN);
        this.viewer =
                new Viewer<>(player, hello.getResume() ? hello.getLastEvent() : guest.lastEventBefore(), link.waiting);
        this.received = desk.open(player.id());
        this.author = Author.of(player.identity());
        this.key =
                context.signatures().verifier(player.identity().getPublicKey().toByteArray());
        this.forkExhibits = new TokenBucket(FORK_EXHIBITS_PER_S, FORK_EXHIBITS_AT_ONCE, nowUs);
        this.chain = new ChainCheck(author, key, settings.getCheckEveryUpdate(), () -> desk.expel(player.id()));
        this.buffer = new JitterBuffer(player.id());
        this.relayOnly = hello.getRelayOnly() || settings.getRelayOnly();
        double roundsPerSecond = 1e6 / settings.getMinRoundUs();
        this.datagrams =
                new TokenBucket((settings.getExchange() == Exchange.OPEN ? 4 : 12) * roundsPerSecond + 100, 200, nowUs);
        this.commandBytes = new TokenBucket(SLOWED_COMMAND_BYTES_PER_S, 2 * Limits.COMMAND_BYTES, nowUs);
        // Room for the hashes of 128 peers in every round.
        this.testimonyBytes = new TokenBucket(128 * 20 * roundsPerSecond, 128 * 20 * roundsPerSecond, nowUs);
    }

    /**
     * Takes one datagram.
     *
     * @throws Rejected if it is dropped
     * @throws Refused if the client has broken its reliable channel, so that the session cannot go on
     */
    void receive(@Nullable InetSocketAddress from, Envelope envelope, byte[] datagram, Moment moment) {
        Mpr message = link.open(envelope, datagram);
        if (!datagrams.take(1, moment.nowUs())) {
            throw new Rejected(Drop.RATE, "too many datagrams");
        }
        try {
            for (ByteString request : link.accept(from, envelope, message, moment)) {
                serve(REQUESTS.parseFrom(request), moment);
            }
        } catch (Rejected | InvalidProtocolBufferException e) {
            context.drop(Drop.MALFORMED);
            throw new Refused(
                    Cause.INVALID_REQUEST, "the client sent a request that cannot be read: " + e.getMessage());
        }
        Run run = message.run();
        if (run != null) {
            receive(run, message, moment);
        }
    }

    private void receive(Run run, Mpr message, Moment moment) {
        long newest = run.newest().round();
        if (newest >= moment.openRound() + Limits.EARLY_ROUNDS) {
            link.heartbeats.update(message.clockUs(), moment.worldUs(), false);
            throw new Rejected(Drop.EARLY, "for a round too far ahead");
        }
        if (newest < moment.openRound() - Limits.HISTORY_ROUNDS / 2) {
            link.heartbeats.update(message.clockUs(), moment.worldUs(), false);
            throw new Rejected(Drop.SUPERSEDED, "for a round long past");
        }
        if (received.holdsAll(run)) {
            chargeIfForked(run, moment.nowUs());
            throw new Rejected(Drop.SUPERSEDED, "it brings nothing new");
        }
        List<UpdateHash> hashes = chain.admit(run, moment.nowUs());
        if (hashes == null) {
            datagrams.take(BAD_SIGNATURE_COST, moment.nowUs());
            throw new Rejected(Drop.BAD_SIGNATURE, "not signed by the session");
        }
        if (!received.isContinuedBy(run, hashes)) {
            chargeIfForked(run, moment.nowUs());
        }
        punctuality
                .note(moment.schedule().closeUs(newest) - moment.worldUs())
                .ifPresent(statistics -> desk.suspect(Suspicion.newBuilder()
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
            context.count(RefereeMetrics.Activity.UPDATES);
            JitterBuffer.Fate fate = buffer.offer(
                    update,
                    message.secretInputs().isEmpty()
                            ? StampedMove.NO_SECRET
                            : message.secretInputs().get(i),
                    moment.openRound());
            if (fate == JitterBuffer.Fate.SUPERSEDED) {
                context.drop(Drop.SUPERSEDED);
            }
            if (!first && newest - update.round() < Limits.RUN_UPDATES) {
                int repeatedAfterUs = (int)
                        (moment.schedule().closeUs(newest) - moment.schedule().closeUs(update.round()));
                link.heartbeats.update(
                        message.clockUs() - repeatedAfterUs, moment.worldUs(), fate == JitterBuffer.Fate.IN_TIME);
            }
        }
    }

    /** The search takes a few dozen hashes, so it counts against the client's rate. */
    private void chargeIfForked(Run run, long nowUs) {
        datagrams.take(1, nowUs);
        received.forkWith(run, author, key).ifPresent(fork -> desk.charge(player.id(), fork));
    }

    private void serve(Request request, Moment moment) {
        long nowUs = moment.nowUs();
        switch (request.getBodyCase()) {
            case COMMAND -> queue(request.getCommand());
            case RELAY -> {
                viewer.changeRelay(request.getRelay());
                if (request.getRelay().getRelayed() && request.getRelay().getReason() != Reversion.UNRECOGNIZED) {
                    context.metrics().reversions().count(request.getRelay().getReason());
                }
            }
            case REFRESH ->
                viewer.refresh(
                        request.getRefresh().getPlayer(), request.getRefresh().getRound());
            case WITNESS_REPORT -> {
                if (testimonyBytes.take(request.getWitnessReport().size() + 20, nowUs)) {
                    desk.testify(player.id(), request.getWitnessReport());
                } else {
                    context.drop(Drop.RATE);
                }
            }
            case PROOF -> desk.answer(player.id(), request.getProof());
            case FORK -> {
                if (forkExhibits.take(1, nowUs)) {
                    desk.examine(request.getFork());
                } else {
                    context.drop(Drop.RATE);
                }
            }
            case LINKS -> {
                desk.noteRoundTrip(player.id(), request.getLinks().getRefereeRoundTripUs());
                linkReport = request.getLinks().toBuilder()
                        .clearDirect()
                        .addAllDirect(request.getLinks().getDirectList().stream()
                                .limit(REPORTED_LINKS)
                                .toList())
                        .build();
            }
            case LEAVE -> leaving = true;
            case SLIP, FOLLOW, SLIP_REPORT, EXHIBIT, LATE_COMMITS, BODY_NOT_SET -> {
                if (slips == null) {
                    context.drop(Drop.UNKNOWN_KIND);
                } else {
                    slips.serve(request, moment.openRound(), nowUs);
                }
            }
        }
    }

    /** A command that is no record of the game still takes its number, so that the ones after it are applied. */
    private void queue(Command command) {
        if (commands.size() >= Limits.PENDING_COMMANDS) {
            throw Rejected.malformed("over " + Limits.PENDING_COMMANDS + " commands at once");
        }
        try {
            if (command.getValue().size() > Limits.COMMAND_BYTES) {
                throw new Rejected(Drop.OVERSIZED, "over the command limit");
            }
            context.rules().records().decode(command.getValue().toByteArray());
            commands.addLast(command);
        } catch (Rejected notACommand) {
            context.count(RefereeMetrics.Activity.REFUSED_COMMANDS);
            commands.addLast(command.toBuilder().clearValue().build());
        }
    }

    /** Adds this player's share to the batch of a round that is closing. */
    void contribute(long round, WireWriter moves, Batch.Builder batch) {
        StampedMove move = buffer.stamped(round);
        if (move != null) {
            move.write(moves);
            if (move.late()) {
                context.count(RefereeMetrics.Activity.LATE_UPDATES);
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
        if (slips != null) {
            slips.contribute(batch);
        }
        InetSocketAddress observed = link.route.destination();
        if (observed != null && !relayOnly && !observed.equals(announced.orElse(null))) {
            announced = Optional.of(observed);
            batch.addActionsBuilder().setReachable(reachableAt(observed));
        }
        if (leaving && commands.isEmpty()) {
            leaving = false;
            batch.addActionsBuilder()
                    .setLeave(Leave.newBuilder()
                            .setPlayer(player.id())
                            .setReason(Refused.refusal(Cause.LEFT, "the player has left")));
        }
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
