package dev.ems.referee.engine.session;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.wire.WireWriter;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.bucket.Confirmations;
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
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** All of this mirror's clients in one world. */
public final class Sessions<A extends Record, I extends Record> {
    private static final int LINK_SECRET_BYTES = 32;

    private final Context<A, I> context;
    private final WorldState<A, I> state;
    private final long member;
    private final WitnessDesk desk;
    private final Confirmations confirmations;
    private final Lobby lobby;
    private final Publisher<A, I> publisher;
    private final Relay relay;
    private final Map<Integer, Session<A, I>> byConnection = new LinkedHashMap<>();
    private final Map<Integer, Session<A, I>> byPlayer = new HashMap<>();
    /** Connections whose session has ended, in a round that is not confirmed yet. */
    private final Set<Integer> ending = new LinkedHashSet<>();

    private final WireWriter moves = new WireWriter();
    private Notice mirrors = Notice.getDefaultInstance();

    public Sessions(
            Context<A, I> context, WorldState<A, I> state, long member, WitnessDesk desk, Confirmations confirmations) {
        this.context = context;
        this.state = state;
        this.member = member;
        this.desk = desk;
        this.confirmations = confirmations;
        this.lobby = new Lobby(context);
        this.publisher = new Publisher<>(context, state);
        this.relay = new Relay(state.settings().getLinks().getRepeats());
    }

    public int count() {
        return byConnection.size();
    }

    public void onHello(int connection, Hello hello, TicketBody ticket) {
        try {
            lobby.enter(new Lobby.Guest(connection, hello, ticket.getSession(), state.lastEvent()));
        } catch (Refused e) {
            context.turnAway(connection, e.refusal());
        }
    }

    /** The avatar stays for the grace period, in case the client comes back. */
    public void onControlClosed(int connection, long nowUs) {
        lobby.forget(connection);
        ending.remove(connection);
        Session<A, I> session = byConnection.get(connection);
        if (session != null) {
            forget(session, nowUs);
        }
    }

    public void onDatagram(@Nullable InetSocketAddress from, Envelope envelope, byte[] datagram, Moment moment) {
        Session<A, I> session = byConnection.get((int) envelope.link());
        if (session == null || envelope.kind() != Envelope.Kind.MPR) {
            context.drop(Drop.UNKNOWN_LINK);
            return;
        }
        try {
            session.receive(from, envelope, datagram, moment);
        } catch (Rejected e) {
            context.drop(e.reason());
        } catch (Refused e) {
            close(session, e.refusal(), moment.nowUs());
        }
    }

    /** Asks a witness for a signed update, and sets its view of the accused right, in case it was deceived. */
    public boolean askWitness(int witness, ProofRequest request) {
        Session<A, I> session = byPlayer.get(witness);
        if (session != null) {
            session.link.notice(Notice.newBuilder().setProofRequest(request).build());
            session.viewer.refresh(request.getAccused(), request.getRound());
        }
        return session != null;
    }

    /** Tells clients where they can resume. */
    public void setMirrors(List<Member> members) {
        MirrorList.Builder list = MirrorList.newBuilder();
        members.forEach(
                listed -> list.addMirrorsBuilder().setMirror(listed.getMirror()).setAddress(listed.getPlayerAddress()));
        mirrors = Notice.newBuilder().setMirrors(list).build();
        byConnection.values().forEach(session -> session.link.notice(mirrors));
    }

    public void fill(Batch.Builder batch) {
        moves.clear();
        lobby.contribute(batch);
        byConnection.values().forEach(session -> session.contribute(batch.getRound(), moves, batch));
        batch.setMoves(moves.toByteString());
    }

    /** Makes a batch's inputs ready to relay. Batches out of turn, and those taken before, are passed over. */
    public void relay(Batch batch) {
        relay.take(batch, state);
    }

    /** Acts on the round that has just run. */
    public void ran(Outcome outcome, Moment moment) {
        relay.ran(state.round(), outcome);
        for (Outcome.Ending ended : outcome.endings()) {
            Session<A, I> session = byPlayer.get(ended.player());
            if (session != null) {
                forget(session, moment.nowUs());
                endOnceConfirmed(session.connection, ended.reason());
            }
        }
        outcome.admissions().forEach(admission -> admit(admission, moment));
        publisher.begin(outcome);
        List<Session<A, I>> tooSlow = new ArrayList<>(0);
        for (Session<A, I> session : byConnection.values()) {
            publisher.publish(session.viewer, outcome);
            if (session.player.commandRound() == state.round()) {
                confirmCommands(session);
            }
            if (session.link.hasOverflowed()) {
                tooSlow.add(session);
            }
        }
        for (Session<A, I> session : tooSlow) {
            context.drop(Drop.OVERFLOW);
            close(
                    session,
                    Refused.refusal(
                            Cause.TOO_SLOW,
                            "the client fell " + Limits.RELIABLE_BACKLOG_BYTES / 1024 + " KiB behind its referee"),
                    moment.nowUs());
        }
    }

    private void admit(Outcome.Admission admission, Moment moment) {
        Session<A, I> earlier = byPlayer.get(admission.player());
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
            endOnceConfirmed(guest.connection(), refusal);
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
        Session<A, I> session = new Session<>(context, guest, player, secret, state.settings(), desk, moment.nowUs());
        byConnection.put(session.connection, session);
        byPlayer.put(player.id(), session);
        Welcome.Builder welcome = Welcome.newBuilder()
                .setPlayer(player.id())
                .setConnection(session.connection)
                .setLinkSecret(ByteString.copyFrom(secret))
                .setSettings(state.settings())
                .addAllSchedule(state.schedule().stretches())
                .setWorldTimeUs(moment.worldUs())
                .setRound(state.round())
                .setAvatar(ByteString.copyFrom(context.rules().avatars().encode(player.avatar())))
                .setLastEvent(guest.lastEventBefore());
        context.output()
                .control(
                        session.connection,
                        ControlDown.newBuilder().setWelcome(welcome).build());
        session.link.notice(mirrors);
        if (player.lastCommand() > 0) {
            confirmCommands(session);
        }
    }

    private void confirmCommands(Session<A, I> session) {
        Notice notice = Notice.newBuilder()
                .setCommandsConfirmed(session.player.lastCommand())
                .build();
        confirmations.after(state.round(), () -> session.link.notice(notice));
    }

    private void endOnceConfirmed(int connection, Refusal reason) {
        ending.add(connection);
        confirmations.after(state.round(), () -> {
            if (ending.remove(connection)) {
                context.turnAway(connection, reason);
            }
        });
    }

    /** Sends each client what it is owed: in one datagram, unless that is too small. */
    public void flush(Moment moment) {
        long relayed = 0;
        for (Session<A, I> session : byConnection.values()) {
            relayed += relay.collect(session.viewer, session.link.relays);
            session.link.flush(moment);
        }
        context.metrics().activity().add(RefereeMetrics.Activity.RELAYED_UPDATES, relayed);
    }

    public void closeAll(Refusal reason, long nowUs) {
        lobby.turnAllAway(reason);
        ending.forEach(connection -> context.turnAway(connection, reason));
        ending.clear();
        List.copyOf(byConnection.values()).forEach(session -> close(session, reason, nowUs));
    }

    private void close(Session<A, I> session, Refusal reason, long nowUs) {
        forget(session, nowUs);
        context.turnAway(session.connection, reason);
    }

    private void forget(Session<A, I> session, long nowUs) {
        byConnection.remove(session.connection);
        byPlayer.remove(session.player.id());
        desk.close(session.player.id(), nowUs);
    }
}
