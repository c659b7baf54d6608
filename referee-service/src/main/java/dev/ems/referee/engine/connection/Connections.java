package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.wire.WireWriter;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.bucket.Confirmations;
import dev.ems.referee.engine.exchange.SlipArchive;
import dev.ems.referee.engine.exchange.SlipDesk;
import dev.ems.referee.engine.interest.EventLog;
import dev.ems.referee.engine.interest.Publisher;
import dev.ems.referee.engine.interest.Relay;
import dev.ems.referee.engine.witness.WitnessDesk;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All of this mirror's clients in one world. */
public final class Connections<A extends Record, I extends Record> {
    private static final int LINK_SECRET_BYTES = 32;

    private final Context<A, I> context;
    private final WorldState<A, I> state;
    private final long member;
    private final WitnessDesk desk;
    private final Confirmations confirmations;
    private final Lobby lobby;
    private final Publisher<A, I> publisher;
    private final Relay relay;
    private final EventLog events;
    private final SlipArchive archive;
    private final Map<Integer, Connection<A, I>> byConnection = new LinkedHashMap<>();
    private final Map<Integer, Connection<A, I>> byPlayer = new HashMap<>();

    private record Ending(long round, Refusal reason, boolean awaitsStore) {}

    /** Connections whose session has ended, in a round that is not yet confirmed or, where the client needs that, stored. */
    private final Map<Integer, Ending> ending = new LinkedHashMap<>();

    private final WireWriter moves = new WireWriter();
    private Notice mirrors = Notice.getDefaultInstance();

    public Connections(
            Context<A, I> context,
            WorldState<A, I> state,
            long member,
            WitnessDesk desk,
            Confirmations confirmations,
            EventLog events) {
        this.events = events;
        this.context = context;
        this.state = state;
        this.member = member;
        this.desk = desk;
        this.confirmations = confirmations;
        this.lobby = new Lobby(context);
        this.archive = new SlipArchive(state, desk);
        this.publisher = new Publisher<>(context, state);
        this.relay = new Relay(state.settings().getLinks().getRepeats());
    }

    public int count() {
        return byConnection.size();
    }

    public void onHello(int connection, Hello hello, TicketBody ticket) {
        // An earlier hello may have got in, and its welcome been lost. The log knows whom each event was meant for.
        long lastEventBefore = hello.getAttempt() > 1 ? 0 : state.lastEvent();
        try {
            lobby.enter(new Lobby.Guest(connection, hello, ticket.getSession(), lastEventBefore));
        } catch (Refused e) {
            context.turnAway(connection, e.refusal());
        }
    }

    /** The avatar stays for the grace period, in case the client comes back. */
    public void onControlClosed(int connection, long nowUs) {
        lobby.forget(connection);
        ending.remove(connection);
        Connection<A, I> client = byConnection.get(connection);
        if (client != null) {
            forget(client, nowUs);
        }
    }

    public void onDatagram(@Nullable InetSocketAddress from, Envelope envelope, byte[] datagram, Moment moment) {
        Connection<A, I> client = byConnection.get((int) envelope.link());
        if (client == null || envelope.kind() != Envelope.Kind.MPR) {
            context.drop(Drop.UNKNOWN_LINK);
            return;
        }
        try {
            client.receive(from, envelope, datagram, moment);
        } catch (Rejected e) {
            context.drop(e.reason());
        } catch (Refused e) {
            close(client, e.refusal(), moment.nowUs());
        }
    }

    /** Asks a witness for a signed update, and sets its view of the accused right, in case it was deceived. */
    public boolean askWitness(int witness, ProofRequest request) {
        Connection<A, I> client = byPlayer.get(witness);
        if (client != null) {
            client.link.notice(Notice.newBuilder().setProofRequest(request).build());
            client.viewer.refresh(request.getAccused(), request.getRound());
        }
        return client != null;
    }

    /** Puts a player on the relay, for all of this mirror's clients. */
    public void endDirectLinks(int player) {
        publisher.endDirectLinks(player);
    }

    /** Tells clients where they can resume. */
    public void setMirrors(List<Member> members) {
        MirrorList.Builder list = MirrorList.newBuilder();
        members.forEach(
                listed -> list.addMirrorsBuilder().setMirror(listed.getMirror()).setAddress(listed.getPlayerAddress()));
        mirrors = Notice.newBuilder().setMirrors(list).build();
        byConnection.values().forEach(client -> client.link.notice(mirrors));
    }

    public void fill(Batch.Builder batch) {
        moves.clear();
        lobby.contribute(batch);
        byConnection.values().forEach(client -> client.contribute(batch.getRound(), moves, batch));
        batch.setMoves(moves.toByteString());
    }

    /** Makes a batch's inputs ready to relay. Batches out of turn, and those taken before, are passed over. */
    public boolean relay(Batch batch) {
        return state.settings().getExchange() == Exchange.OPEN && relay.take(batch, state);
    }

    /** Passes on what a state ahead of the bucket has found. */
    public void foretell(Resident<A, I> player, long stamp) {
        byConnection.values().forEach(client -> publisher.foretell(client.viewer, player, stamp));
    }

    /** Acts on the round that has just run. */
    public void ran(Outcome outcome, Moment moment) {
        relay.ran(state.round(), outcome);
        archive.ran(outcome, moment.nowUs());
        for (Outcome.Ending ended : outcome.endings()) {
            Connection<A, I> client = byPlayer.get(ended.player());
            if (client != null) {
                forget(client, moment.nowUs());
                ending.put(
                        client.id,
                        new Ending(
                                state.round(),
                                ended.reason(),
                                client.hello.getAwaitsStore() || client.stored.mayBeAwaited()));
            }
        }
        outcome.admissions().forEach(admission -> admit(admission, moment));
        publisher.begin();
        events.add(outcome.emissions());
        List<Connection<A, I>> tooSlow = new ArrayList<>(0);
        for (Connection<A, I> client : byConnection.values()) {
            publisher.publish(client.viewer, outcome);
            if (client.slips != null) {
                client.slips.publish(outcome, moment.nowUs());
            }
            if (client.player.commandRound() == state.round()) {
                confirmCommands(client);
            }
            client.stored.ran(state.round(), client.player.lastCommand());
            if (client.link.isTooSlow()) {
                tooSlow.add(client);
            }
        }
        for (Connection<A, I> client : tooSlow) {
            context.drop(Drop.OVERFLOW);
            close(
                    client,
                    Refused.refusal(Cause.TOO_SLOW, "the client has stopped reading what its referee sends"),
                    moment.nowUs());
        }
    }

    private void admit(Outcome.Admission admission, Moment moment) {
        Connection<A, I> earlier = byPlayer.get(admission.player());
        if (earlier != null) {
            close(earlier, Refused.refusal(Cause.MOVE, "the session has resumed on another stream"), moment.nowUs());
        }
        Lobby.Guest guest = admission.member() == member ? lobby.call(admission).orElse(null) : null;
        if (guest == null) {
            return;
        }
        Refusal refusal = admission.refusal();
        Resident<A, I> player = state.player(admission.player());
        if (refusal != null) {
            ending.put(
                    guest.connection(),
                    new Ending(state.round(), refusal, guest.hello().getAwaitsStore()));
        } else if (player == null || player.attempt() != admission.attempt()) {
            context.turnAway(
                    guest.connection(),
                    Refused.refusal(Cause.MOVE, "another hello of the same round holds the avatar"));
        } else {
            welcome(guest, player, moment);
        }
    }

    private void welcome(Lobby.Guest guest, Resident<A, I> player, Moment moment) {
        byte[] secret = Hashes.randomBytes(context.entropy(), LINK_SECRET_BYTES);
        Connection<A, I> client =
                new Connection<>(context, guest, player, secret, state.settings(), desk, moment.nowUs());
        state.terms()
                .ifPresent(terms -> client.slips =
                        new SlipDesk(context, state, archive, desk, player, client.viewer, moment.nowUs()));
        byConnection.put(client.id, client);
        byPlayer.put(player.id(), client);
        Welcome.Builder welcome = Welcome.newBuilder()
                .setPlayer(player.id())
                .setConnection(client.id)
                .setLinkSecret(ByteString.copyFrom(secret))
                .setSettings(state.settings())
                .addAllSchedule(state.schedule().stretches())
                .setWorldTimeUs(moment.worldUs())
                .setRound(state.markOf(player.id()))
                .setAvatar(ByteString.copyFrom(context.rules().avatars().encode(player.avatar())))
                .setLastEvent(guest.lastEventBefore())
                .setStoresCommands(true)
                .setAdmittedAtUs(state.schedule().closeUs(state.round()));
        context.output()
                .control(client.id, ControlDown.newBuilder().setWelcome(welcome).build());
        client.link.notice(mirrors);
        if (player.lastCommand() > 0) {
            confirmCommands(client);
        }
    }

    private void confirmCommands(Connection<A, I> client) {
        Notice notice = Notice.newBuilder()
                .setCommandsConfirmed(client.player.lastCommand())
                .addAllFailedCommands(client.player.failedCommands())
                .build();
        confirmations.after(state.round(), () -> client.link.notice(notice));
    }

    /** Sends each client what it is owed: in one datagram, unless that is too small. */
    public void flush(Moment moment) {
        long storedRound = Math.min(moment.storedRound(), moment.confirmedRound());
        ending.entrySet().removeIf(entry -> {
            Ending ended = entry.getValue();
            boolean due = ended.round <= (ended.awaitsStore ? storedRound : moment.confirmedRound());
            if (due) {
                context.turnAway(
                        entry.getKey(),
                        ended.reason.toBuilder().setStored(ended.awaitsStore).build());
            }
            return due;
        });
        long relayed = 0;
        for (Connection<A, I> client : byConnection.values()) {
            events.deliver(client.viewer, moment.confirmedRound());
            client.stored
                    .takeStored(storedRound)
                    .ifPresent(number -> client.link.notice(
                            Notice.newBuilder().setCommandsStored(number).build()));
            relayed += relay.collect(client.viewer, client.link.relays);
            client.link.flush(moment);
        }
        context.metrics().activity().add(RefereeMetrics.Activity.RELAYED_UPDATES, relayed);
    }

    public void survey(Survey.Builder survey, boolean withPlayers) {
        Surveyor.add(survey, byConnection.values(), withPlayers, context.rules(), state);
    }

    public void closeAll(Refusal reason, long nowUs) {
        lobby.turnAllAway(reason);
        ending.keySet().forEach(connection -> context.turnAway(connection, reason));
        ending.clear();
        List.copyOf(byConnection.values()).forEach(client -> close(client, reason, nowUs));
    }

    private void close(Connection<A, I> client, Refusal reason, long nowUs) {
        forget(client, nowUs);
        context.turnAway(client.id, reason);
    }

    private void forget(Connection<A, I> client, long nowUs) {
        byConnection.remove(client.id);
        byPlayer.remove(client.player.id());
        if (client.slips != null) {
            client.slips.close();
        }
        desk.close(client.player.id(), nowUs);
    }
}
