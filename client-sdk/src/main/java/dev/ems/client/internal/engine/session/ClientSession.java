package dev.ems.client.internal.engine.session;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.client.JoinOptions;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.drawing.SceneDrawer;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.peers.PeerLink;
import dev.ems.client.internal.engine.peers.PeerLinks;
import dev.ems.client.internal.engine.peers.UploadBudget;
import dev.ems.client.internal.engine.peers.WitnessReporter;
import dev.ems.client.internal.engine.prediction.AvatarTimeline;
import dev.ems.client.internal.engine.prediction.LocalPredictor;
import dev.ems.client.internal.engine.prediction.SharedRulesPredictor;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.RefereeLink;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.turns.CommitRevealSender;
import dev.ems.client.internal.engine.turns.TurnExchange;
import dev.ems.client.internal.engine.view.SessionCounters;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.client.internal.engine.view.StatsSnapshot;
import dev.ems.client.internal.engine.view.ViewBuffer;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.RecordTable;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One session, from its first welcome to its end. It carries on, direct links and all, while mirrors change. */
public final class ClientSession<A extends Record, I extends Record> {
    private static final long STATS_EVERY_US = 250_000;
    /** A tick this late means that the process was held up, and that waiting datagrams will look late too. */
    private static final long HELD_UP_US = 20_000;

    /** A tick this late may be a jump of the clock. */
    private static final long ASLEEP_US = 1_000_000;

    private final GameRules<A, I> rules;
    private final SessionListener listener;
    private final CheatHooks hooks;
    private final int self;
    private final WorldSettings settings;
    private final SessionClock clock;
    private final RefereeChannel channel = new RefereeChannel();
    private final LocalPredictor<A, I> predictor;
    private final Neighbours<A, I> neighbours;
    private final ViewBuffer<A> view;
    private final SessionCounters counters;
    private final SessionHandle<A, I> handle;
    private final CommandSender commands;
    private final Consumer<List<MirrorAddress>> onMirrors;
    private final WitnessReporter witness;
    private final PeerLinks<A, I> links;
    private final @Nullable TurnExchange<A, I> turns;
    /** Null in a game without smoothing. */
    private final @Nullable SceneDrawer<A, I> drawer;

    private final UploadBudget budget;
    private final EntityAndEventReceiver entities;
    private String mirror = "";

    private long confirmedRound;
    private long statsAtUs;
    private boolean leaveSent;

    /** The round of the last input that the game gave before it closed the session. */
    private long lastInputRound = Long.MAX_VALUE;

    public ClientSession(
            GameRules<A, I> rules,
            JoinOptions options,
            PlayerKeys keys,
            ClientOutput output,
            CheatHooks hooks,
            SessionHandle<A, I> handle,
            CommandSender commands,
            Consumer<List<MirrorAddress>> onMirrors,
            TicketBody ticket,
            Welcome welcome,
            long nowUs) {
        this.rules = rules;
        this.hooks = hooks;
        this.handle = handle;
        this.commands = commands;
        this.onMirrors = onMirrors;
        listener = options.listener();
        view = handle.viewBuffer();
        counters = handle.counters();
        self = welcome.getPlayer();
        settings = welcome.getSettings();

        SigningSession author = SigningSession.of(ticket);

        clock = new SessionClock(
                welcome.getWorldTimeUs(), new RoundSchedule(welcome.getScheduleList(), settings.getSize()), nowUs);
        predictor =
                new LocalPredictor<>(rules, handle, listener, hooks, clock, channel, ticket, keys.signer(), welcome);
        neighbours = new Neighbours<>(rules, view, counters, listener, clock, channel, settings);
        witness = new WitnessReporter(clock, channel, neighbours, nowUs);
        budget = new UploadBudget(options, clock.roundUs(nowUs), nowUs);
        PeerLinks.Opener opener = (introduction, atUs) -> new PeerLink(
                (to, datagram) -> {
                    budget.countToPeer(datagram.length);
                    output.datagram(to, datagram);
                },
                hooks,
                keys.signatures(),
                welcome.getPlayer(),
                ticket.getWorld(),
                introduction,
                welcome.getSettings().getMinRoundUs(),
                atUs);
        links = new PeerLinks<>(rules, hooks, clock, channel, settings, budget, neighbours, witness, opener, nowUs);
        ExchangeTerms terms = ExchangeTerms.of(settings, 0).orElse(null);
        turns = terms == null
                ? null
                : new TurnExchange<>(
                        new CommitRevealSender<>(
                                rules,
                                listener,
                                hooks,
                                channel,
                                self,
                                keys.signer(),
                                keys.saltSeed(),
                                neighbours,
                                predictor,
                                author,
                                terms),
                        neighbours,
                        witness,
                        handle,
                        listener,
                        hooks,
                        clock,
                        channel,
                        self);

        handle.setSendsEachInput(terms != null && terms.scheme().actionsPerTurn() > 1);
        view.reset(settings.getSize());
        drawer = rules.has(Ability.SMOOTHING)
                ? new SceneDrawer<>(rules, handle, clock, neighbours, self, ticket.getName(), predictor.timeline, nowUs)
                : null;
        entities = new EntityAndEventReceiver(rules.records(), handle, drawer, welcome.getLastEvent());
        if (!view.glides()) {
            clock.pacer().rememberLosses();
        }
        hooks.begin(new CheatHooks.SessionSecrets(self, author, keys.signer(), keys.signatures(), rules, new Extras()));
    }

    private final class Extras implements CheatHooks.ExtraSender {
        @Override
        public void send(SignedUpdates run, long nowUs) {
            links.send(run, nowUs);
            channel.send(run, List.of(), nowUs);
        }

        @Override
        public void request(Request.Builder request) {
            channel.request(request);
        }
    }

    private final class RoundSender implements LocalPredictor.RoundListener {
        private final long nowUs;

        RoundSender(long nowUs) {
            this.nowUs = nowUs;
        }

        @Override
        public void onSigned(SignedUpdates run, boolean forPeers) {
            if (turns != null) {
                turns.onRound(run.newest().round(), nowUs);
            }
            if (forPeers) {
                links.broadcast(run, predictor.timeline.avatar(), nowUs);
            }
            witness.report(ClientSession.this::dependsOnRelay, nowUs);
        }

        @Override
        public void onSilent() {
            links.keepAlive(nowUs);
            if (witness.hasUnreported()) {
                witness.report(ClientSession.this::dependsOnRelay, nowUs);
            }
        }

        @Override
        public boolean peersWait() {
            return links.isProving(nowUs);
        }
    }

    private boolean dependsOnRelay() {
        return turns != null
                ? turns.followsReferee()
                : neighbours.all().stream().anyMatch(Neighbour::staysRelayed);
    }

    public long roundUs(long nowUs) {
        return clock.roundUs(nowUs);
    }

    /** The player's own avatar and then its neighbours', by player id. */
    public Map<Integer, AvatarTimeline<A, I>> timelines() {
        Map<Integer, AvatarTimeline<A, I>> all = new LinkedHashMap<>();
        all.put(self, predictor.timeline);
        neighbours.all().forEach(other -> all.put(other.id, other.timeline));
        return all;
    }

    /** What this client takes to be true after the round that it is playing: its own avatar, and all that it draws ahead. */
    public SharedRulesPredictor.Frame<A> prediction() {
        SharedRulesPredictor.Frame<A> frame = drawer != null
                ? drawer.present()
                : new SharedRulesPredictor.Frame<>(new HashMap<>(), Map.of(), List.of());
        frame.avatars().putIfAbsent(self, predictor.timeline.avatar());
        return frame;
    }

    public long playedRound() {
        return predictor.lastRound();
    }

    public long lastEvent() {
        return entities.lastEvent();
    }

    public void attach(RefereeLink link, String mirrorName, Welcome welcome, long nowUs) {
        link.attach(rules, budget::countToReferee);
        predictor.endHold();
        channel.setLink(link);
        clock.setSchedule(new RoundSchedule(welcome.getScheduleList(), settings.getSize()));
        mirror = mirrorName;
        leaveSent = false;
        commands.linkChanged(welcome);
        neighbours.awaitListing();
        entities.awaitListing();
        correctSelf(welcome.getRound(), welcome.getAvatar(), nowUs);
        if (turns != null) {
            turns.onResume(welcome.getRound());
        }
        if (drawer != null) {
            drawer.onPublished(welcome.getRound());
            drawer.redraw(nowUs);
        }
        publishStats(nowUs);
    }

    /** No word will come on the events that have been shown. */
    public void end() {
        if (drawer != null) {
            drawer.onEventsThrough(Long.MAX_VALUE);
        }
    }

    public void detach() {
        channel.setLink(null);
    }

    /** Call before anything else whenever the engine wakes later than it asked to. */
    public void overslept(long lateUs, long nowUs) {
        if (lateUs > HELD_UP_US) {
            links.discountLocalPause(nowUs);
            RefereeLink link = channel.link();
            if (link != null) {
                link.discountLocalPause(lateUs);
            }
        }
        if (lateUs > ASLEEP_US) {
            clock.pacer().loseStep(nowUs);
        }
    }

    public void onDatagram(@Nullable Endpoint from, byte[] datagram, long nowUs) {
        DatagramHeader header = DatagramHeader.read(datagram);
        RefereeLink link = channel.link();
        if (header.kind() == DatagramHeader.Kind.MPP && from != null) {
            links.onDatagram(from, header, datagram, this::onTurnMessage, nowUs);
        } else if (header.kind() == DatagramHeader.Kind.MRP && link != null) {
            onRefereeMessage(link, link.open(header, datagram, from != null, nowUs), nowUs);
        } else {
            throw new RejectedException(DropReason.UNKNOWN_LINK, "nothing here expects it");
        }
        if (drawer != null) {
            drawer.redraw(nowUs);
        }
    }

    private void onTurnMessage(Neighbour<A, I> from, PeerLink link, SignedTurnMessage message, long nowUs) {
        if (turns != null) {
            turns.onTurnMessage(from, link, message, nowUs);
        }
    }

    private void onRefereeMessage(RefereeLink link, RefereeToPlayer message, long nowUs) {
        for (ByteString bytes : link.notices(message)) {
            try {
                onNotice(Notice.parseFrom(bytes), nowUs);
            } catch (InvalidProtocolBufferException | RejectedException e) {
                counters.drops().count(DropReason.MALFORMED);
            }
        }
        RefereeToPlayer.Heartbeat beat = message.heartbeat();
        if (beat != null) {
            long arrivedAtUs = clock.schedule().closesAtUs(message.confirmedRound()) + beat.arrivedAtUs();
            clock.pacer()
                    .heartbeat(
                            RefereeLink.unwrap(beat.echoUs(), nowUs),
                            arrivedAtUs,
                            beat.heldUs(),
                            beat.jitterUs(),
                            nowUs);
            link.setRoundTripUs(clock.roundTripUs());
        }
        message.relays().forEach(relay -> neighbours.relayed(relay, nowUs));
        if (message.confirmedRound() > confirmedRound) {
            confirmedRound = message.confirmedRound();
            listener.roundConfirmed(confirmedRound);
        }
    }

    private void onNotice(Notice notice, long nowUs) {
        hooks.heard(notice);
        RecordTable records = rules.records();
        switch (notice.getBodyCase()) {
            case ENTERED -> links.onEntered(neighbours.enter(notice.getEntered(), nowUs));
            case EXITED -> neighbours.exit(notice.getExited());
            case CORRECTION -> correct(notice.getCorrection(), nowUs);
            case INTRODUCTION -> links.introduce(notice.getIntroduction(), nowUs);
            case ENTITY -> entities.show(notice.getEntity(), nowUs);
            case ENTITY_GONE -> entities.hide(notice.getEntityGone());
            case EVENT -> entities.deliver(notice.getEvent());
            case PUBLISHED -> entities.onPublished(notice.getPublished());
            case LAG_LIMIT_MS -> {
                if (drawer != null) {
                    drawer.setLagLimitUs(notice.getLagLimitMs() * 1000L);
                }
            }
            case EVENTS_DROPPED -> counters.drops().add(DropReason.OVERFLOW, notice.getEventsDropped());
            case SECRET -> view.setSecret(records.decode(notice.getSecret().toByteArray()));
            case COMMANDS_CONFIRMED -> commands.confirm(notice.getCommandsConfirmed(), notice.getFailedCommandsList());
            case COMMANDS_STORED -> commands.stored(notice.getCommandsStored());
            case STRETCH -> retune(notice.getStretch());
            case PROOF_REQUEST -> witness.answer(notice.getProofRequest());
            case MIRRORS -> onMirrors.accept(notice.getMirrors().getMirrorsList());
            case IN_STEP -> {
                neighbours.exitUnlisted();
                entities.hideUnlisted();
            }
            case GROUP, PROGRESS, EXCHANGE_DELAY_US, PLAYED, TURN_MESSAGE_REQUEST, BODY_NOT_SET -> {
                if (turns == null) {
                    counters.drops().count(DropReason.UNKNOWN_KIND);
                } else {
                    turns.onNotice(notice, nowUs);
                }
            }
        }
    }

    private void correctSelf(long mark, ByteString avatar, long nowUs) {
        predictor.correct(mark, avatar, nowUs);
        if (turns != null) {
            turns.onOwnCorrection(mark);
        }
    }

    /** A turn does not wait for a round, so call this after each datagram too. Returns when more may be due. */
    public long takeTurns(long nowUs) {
        return turns == null ? Long.MAX_VALUE : turns.act(nowUs);
    }

    private void correct(Correction correction, long nowUs) {
        counters.countCorrection();
        if (correction.getPlayer() == self) {
            correctSelf(correction.getRound(), correction.getAvatar(), nowUs);
        } else {
            neighbours.correct(correction, nowUs);
        }
    }

    /** If the news comes late, some rounds have been run at the old length, and those avatars are fetched anew. */
    private void retune(Stretch stretch) {
        long first = stretch.getFirstRound();
        clock.setSchedule(clock.schedule().changedAt(first, stretch.getRoundUs()));
        if (predictor.timeline.newestRound() >= first) {
            channel.askForAvatar(self, first - 1);
        }
        neighbours.all().stream()
                .filter(neighbour -> neighbour.timeline.newestRound() >= first)
                .forEach(neighbour -> channel.askForAvatar(neighbour.id, first - 1));
    }

    public long tick(long nowUs) {
        RefereeLink link = channel.link();
        // Read first: commands given before the game closed the session must go out ahead of the leave.
        boolean closing = handle.isClosing();
        if (link != null) {
            commands.send(link::request);
            if (closing && !leaveSent && hasLastInputRun(nowUs)) {
                leaveSent = true;
                witness.reportNow(this::dependsOnRelay, nowUs);
                link.request(Request.newBuilder().setLeave(true));
            }
        }
        neighbours.tick(nowUs);
        long deadlineUs = predictor.tick(new RoundSender(nowUs), nowUs);
        if (drawer != null) {
            drawer.onPlayed(predictor.lastRound(), deadlineUs, nowUs);
            drawer.redraw(nowUs);
        }
        deadlineUs = Math.min(deadlineUs, links.tick(rules.game().position(predictor.timeline.avatar()), nowUs));
        deadlineUs = Math.min(deadlineUs, takeTurns(nowUs));
        if (link != null) {
            long roundUs = clock.roundUs(nowUs);
            link.setSilent(predictor.isSilent());
            link.tick(roundUs, nowUs);
            if (link.isDead(roundUs, nowUs)) {
                throw new RefusedException(Cause.MOVE, "the referee has gone silent");
            }
        }
        if (nowUs >= statsAtUs) {
            publishStats(nowUs);
        }
        return deadlineUs;
    }

    /** A leave counts on arrival, so it would overtake an update that is waiting for its round. */
    private boolean hasLastInputRun(long nowUs) {
        if (!handle.hasInput()) {
            lastInputRound = Math.min(lastInputRound, predictor.timeline.newestRound());
        }
        return turns != null || clock.openRound(nowUs) > lastInputRound;
    }

    public void publishStats(long nowUs) {
        statsAtUs = nowUs + STATS_EVERY_US;
        RefereeLink link = channel.link();
        ExchangeTerms terms = turns == null ? null : turns.terms();
        handle.setStats(new StatsSnapshot(
                mirror,
                link != null,
                link != null && link.usesUdp(),
                StatsSnapshot.micros(clock.roundTripUs()),
                StatsSnapshot.micros(clock.schedule().lengthUs(clock.openRound(nowUs))),
                ExchangeSchemes.name(settings.getExchange()),
                terms == null ? 0 : terms.depth(),
                StatsSnapshot.micros(terms == null ? 0 : terms.scheme().delayUs(terms)),
                confirmedRound,
                counters.directUpdates(),
                counters.relayedUpdates(),
                counters.corrections(),
                neighbours.all().stream().map(Neighbour::stats).toList(),
                Collections.unmodifiableMap(counters.drops().snapshot())));
    }
}
