package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.codec.RecordTable;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.Mrp;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TurnWord;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.round.Schedule;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Run;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One session, from its first welcome to its end. It carries on, direct links and all, while mirrors change. */
final class Play<A extends Record, I extends Record> {
    private static final long STATS_EVERY_US = 250_000;
    /** A tick this late means that the process was held up, and that waiting datagrams will look late too. */
    private static final long HELD_UP_US = 20_000;

    /** A tick this late may be a jump of the clock. */
    private static final long ASLEEP_US = 1_000_000;

    final Stage<A, I> stage;
    final Pilot<A, I> pilot;
    final Neighbourhood<A, I> neighbourhood;

    private final Setup<A, I> setup;
    private final Handle<A, I> handle;
    private final Commands commands;
    private final Consumer<List<MirrorAddress>> onMirrors;
    private final Witness witness;
    private final Pairs<A, I> pairs;
    private final @Nullable TurnPlay<A, I> turns;
    private final Set<Long> unlistedEntities = new HashSet<>();
    private String mirror = "";
    private long lastEvent;
    private long confirmedRound;
    private long statsUs;
    private boolean leaveSent;

    /** The round of the last input that the game gave before it closed the session. */
    private long lastInputRound = Long.MAX_VALUE;

    Play(
            Setup<A, I> setup,
            TicketBody ticket,
            Welcome welcome,
            Commands commands,
            Consumer<List<MirrorAddress>> onMirrors,
            long nowUs) {
        this.setup = setup;
        this.handle = setup.handle();
        this.commands = commands;
        this.onMirrors = onMirrors;
        this.stage = new Stage<>(setup, ticket, welcome, nowUs);
        this.pilot = new Pilot<>(stage, welcome);
        this.neighbourhood = new Neighbourhood<>(stage);
        this.witness = new Witness(stage, neighbourhood, nowUs);
        this.pairs = new Pairs<>(stage, neighbourhood, witness, nowUs);
        this.lastEvent = welcome.getLastEvent();
        this.turns = stage.terms == null ? null : new TurnPlay<>(stage.terms, stage, neighbourhood, pilot, witness);
        pairs.slips = turns == null ? null : turns.peers;
        handle.eager = stage.terms != null && stage.terms.scheme().actionsPerTurn() > 1;
        handle.scene.clear();
        handle.scene.worldSize = welcome.getSettings().getSize();
        setup.conduct()
                .begin(new Conduct.Insider(
                        stage.self,
                        Author.of(ticket),
                        setup.signer(),
                        setup.signatures(),
                        setup.rules(),
                        new Extras()));
    }

    private final class Extras implements Conduct.Extras {
        @Override
        public void send(Run run, long nowUs) {
            pairs.send(run, nowUs);
            if (stage.referee != null) {
                stage.referee.send(run, List.of(), nowUs);
            }
        }

        @Override
        public void request(Request.Builder request) {
            stage.request(request);
        }
    }

    long lastEvent() {
        return lastEvent;
    }

    void attach(RefereeLink link, String mirrorName, Welcome welcome, long nowUs) {
        stage.referee = link;
        stage.schedule = new Schedule(welcome.getScheduleList(), stage.settings.getSize());
        mirror = mirrorName;
        leaveSent = false;
        commands.linkChanged(welcome);
        neighbourhood.all().forEach(neighbour -> neighbour.listed = false);
        unlistedEntities.addAll(handle.scene.entities.keySet());
        correctSelf(welcome.getRound(), welcome.getAvatar(), nowUs);
        if (turns != null) {
            turns.dealer.resume(welcome.getRound());
        }
        publishStats(nowUs);
    }

    void detach() {
        stage.referee = null;
    }

    /** Call before anything else whenever the engine wakes later than it asked to. */
    void overslept(long lateUs, long nowUs) {
        if (lateUs > HELD_UP_US) {
            pairs.forgive(nowUs);
            if (stage.referee != null) {
                stage.referee.forgive(lateUs);
            }
        }
        if (lateUs > ASLEEP_US) {
            stage.pacer.loseStep(nowUs);
        }
    }

    void onDatagram(@Nullable InetSocketAddress from, byte[] datagram, long nowUs) {
        Envelope envelope = Envelope.read(datagram);
        RefereeLink referee = stage.referee;
        if (envelope.kind() == Envelope.Kind.MPP && from != null) {
            pairs.onDatagram(from, envelope, datagram, nowUs);
        } else if (envelope.kind() == Envelope.Kind.MRP && referee != null) {
            onMrp(referee, referee.open(envelope, datagram, from != null, nowUs), nowUs);
        } else {
            throw new Rejected(Drop.UNKNOWN_LINK, "nothing here expects it");
        }
    }

    private void onMrp(RefereeLink referee, Mrp message, long nowUs) {
        for (ByteString bytes : referee.notices(message)) {
            try {
                onNotice(Notice.parseFrom(bytes), nowUs);
            } catch (InvalidProtocolBufferException | Rejected e) {
                setup.drop(Drop.MALFORMED);
            }
        }
        Mrp.Heartbeat beat = message.heartbeat();
        if (beat != null) {
            long arrivedUs = stage.schedule.closeUs(message.confirmedRound()) + beat.arrivedUs();
            stage.pacer.heartbeat(
                    RefereeLink.unwrap(beat.echoUs(), nowUs), arrivedUs, beat.heldUs(), beat.jitterUs(), nowUs);
            referee.setRoundTripUs(stage.pacer.clock().roundTripUs());
        }
        message.relays().forEach(relay -> neighbourhood.relayed(relay, nowUs));
        if (message.confirmedRound() > confirmedRound) {
            confirmedRound = message.confirmedRound();
            setup.options().listener().roundConfirmed(confirmedRound);
        }
    }

    private void onNotice(Notice notice, long nowUs) {
        setup.conduct().heard(notice);
        RecordTable records = setup.rules().records();
        switch (notice.getBodyCase()) {
            case ENTERED -> pairs.reentered(neighbourhood.enter(notice.getEntered(), nowUs));
            case EXITED -> neighbourhood.exit(notice.getExited());
            case CORRECTION -> correct(notice.getCorrection(), nowUs);
            case INTRODUCTION -> pairs.introduce(notice.getIntroduction(), nowUs);
            case ENTITY -> {
                EntityState entity = notice.getEntity();
                unlistedEntities.remove(entity.getId());
                handle.scene.entities.put(
                        entity.getId(),
                        new Entity<>(
                                entity.getId(),
                                new Position(entity.getX(), entity.getY()),
                                records.decode(entity.getState().toByteArray())));
            }
            case ENTITY_GONE -> handle.scene.entities.remove(notice.getEntityGone());
            case EVENT -> {
                lastEvent = notice.getEvent().getNumber();
                handle.deliver(records.decode(notice.getEvent().getValue().toByteArray()));
            }
            case EVENTS_DROPPED -> handle.drops.add(Drop.OVERFLOW, notice.getEventsDropped());
            case SECRET ->
                handle.scene.secret = records.decode(notice.getSecret().toByteArray());
            case COMMANDS_CONFIRMED -> commands.confirm(notice.getCommandsConfirmed(), notice.getFailedCommandsList());
            case COMMANDS_STORED -> commands.stored(notice.getCommandsStored());
            case STRETCH -> retune(notice.getStretch());
            case PROOF_REQUEST -> witness.answer(notice.getProofRequest());
            case MIRRORS -> onMirrors.accept(notice.getMirrors().getMirrorsList());
            case IN_STEP -> {
                neighbourhood.all().stream()
                        .filter(neighbour -> !neighbour.listed)
                        .toList()
                        .forEach(gone -> neighbourhood.exit(gone.id));
                handle.scene.entities.keySet().removeAll(unlistedEntities);
                unlistedEntities.clear();
            }
            case GROUP, WORD, EXCHANGE_DELAY_US, PLAYED, SLIP_REQUEST, BODY_NOT_SET -> {
                if (turns == null) {
                    setup.drop(Drop.UNKNOWN_KIND);
                } else {
                    turns.onNotice(notice, nowUs);
                }
            }
        }
    }

    private void correctSelf(long mark, ByteString avatar, long nowUs) {
        pilot.correct(mark, avatar, nowUs);
        if (turns != null) {
            turns.dealer.onWord(TurnWord.newBuilder().setRan(mark).build());
        }
    }

    /** A turn does not wait for a round, so call this after each datagram too. Returns when more may be due. */
    long takeTurns(long nowUs) {
        return turns == null ? Long.MAX_VALUE : turns.act(nowUs);
    }

    private void correct(Correction correction, long nowUs) {
        handle.corrections++;
        if (correction.getPlayer() == stage.self) {
            correctSelf(correction.getRound(), correction.getAvatar(), nowUs);
        } else {
            neighbourhood.correct(correction, nowUs);
        }
    }

    /** If the news comes late, some rounds have been run at the old length, and those avatars are fetched anew. */
    private void retune(Stretch stretch) {
        long first = stretch.getFirstRound();
        stage.schedule = stage.schedule.changedAt(first, stretch.getRoundUs());
        if (pilot.timeline.newestRound() >= first) {
            stage.askForAvatar(stage.self, first - 1);
        }
        neighbourhood.all().stream()
                .filter(neighbour -> neighbour.timeline.newestRound() >= first)
                .forEach(neighbour -> stage.askForAvatar(neighbour.id, first - 1));
    }

    long tick(long nowUs) {
        RefereeLink referee = stage.referee;
        // Read first: commands given before the game closed the session must go out ahead of the leave.
        boolean closing = handle.closing;
        if (referee != null) {
            commands.send(referee::request);
            if (closing && !leaveSent && hasLastInputRun(nowUs)) {
                leaveSent = true;
                witness.reportNow(nowUs);
                referee.request(Request.newBuilder().setLeave(true));
            }
        }
        neighbourhood.tick(nowUs);
        long deadlineUs = pilot.tick(
                run -> {
                    if (turns != null) {
                        turns.onRound(run.newest().round(), nowUs);
                    }
                    pairs.broadcast(run, nowUs);
                    witness.report(nowUs);
                },
                nowUs);
        deadlineUs = Math.min(deadlineUs, pairs.tick(setup.rules().game().position(pilot.timeline.avatar()), nowUs));
        deadlineUs = Math.min(deadlineUs, takeTurns(nowUs));
        if (referee != null) {
            long roundUs = stage.roundUs(nowUs);
            referee.tick(roundUs, nowUs);
            if (referee.isDead(roundUs, nowUs)) {
                throw new Refused(Cause.MOVE, "the referee has gone silent");
            }
        }
        if (nowUs >= statsUs) {
            publishStats(nowUs);
        }
        return deadlineUs;
    }

    /** A leave counts on arrival, so it would overtake an update that is waiting for its round. */
    private boolean hasLastInputRun(long nowUs) {
        if (!handle.hasWish()) {
            lastInputRound = Math.min(lastInputRound, pilot.timeline.newestRound());
        }
        return turns != null || stage.openRound(nowUs) > lastInputRound;
    }

    void publishStats(long nowUs) {
        statsUs = nowUs + STATS_EVERY_US;
        RefereeLink referee = stage.referee;
        handle.stats = new Stats(
                mirror,
                referee != null,
                referee != null && referee.usesUdp(),
                Stats.micros(stage.pacer.clock().roundTripUs()),
                Stats.micros(stage.schedule.lengthUs(stage.openRound(nowUs))),
                Schemes.name(stage.settings.getExchange()),
                stage.terms == null ? 0 : stage.terms.depth(),
                Stats.micros(stage.terms == null ? 0 : stage.terms.scheme().delayUs(stage.terms)),
                confirmedRound,
                handle.directUpdates,
                handle.relayedUpdates,
                handle.corrections,
                neighbourhood.all().stream().map(Neighbour::stats).toList(),
                Collections.unmodifiableMap(handle.drops.snapshot()));
    }
}
