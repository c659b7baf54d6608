package dev.ems.referee.running;

import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.LoopScheduler;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.GameInterrupted;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.lease.LeaseHolder;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.Deadlines;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.WorldStatus;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.ObjLongConsumer;

/** One world's engine, and its place in the scheduler. */
public final class HostedWorld implements AutoCloseable {

    /** Counted in checks, not in time, so that a process which was paused as a whole is not taken for stuck. */
    private static final int STUCK_CHECKS = 20;

    /** A thread that has not answered its interrupt by now is given up. */
    private static final int ABANDON_CHECKS = STUCK_CHECKS + 8;

    private final WorldDefinition definition;
    private final EngineLoop loop;
    private final RefereeEngine<?, ?> engine;
    private final Runnable phaseChanged;
    private final LongConsumer memberChanged;
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private WorldStatus.Phase phase = WorldStatus.Phase.JOINING;
    private long surveyAtUs;
    private long surveyedWorkUs;
    private volatile Survey survey;
    private long turnsSeen;
    private int stuckChecks;
    private volatile boolean abandoned;
    private volatile boolean superseded;
    private long leasedMember;
    private long reportedWorkUs;
    private long tickedAtUs;
    private long batchRound;
    private int batchesOfRound;
    private WorldSettings settings;
    private volatile boolean open;

    /** {@code engine} gets this object so that the engine's output can post answers. It must not do more with it. */
    public HostedWorld(
            WorldDefinition definition,
            LoopScheduler scheduler,
            Counters<DropReason> drops,
            Runnable phaseChanged,
            LongConsumer memberChanged,
            Function<HostedWorld, RefereeEngine<?, ?>> engine) {
        this.definition = definition;
        this.settings = definition.getSettings();
        this.phaseChanged = phaseChanged;
        this.memberChanged = memberChanged;
        this.survey = Survey.newBuilder().setWorld(definition.getId()).build();
        this.loop = new EngineLoop("the world " + definition.getName(), scheduler, drops, this::tick);
        this.engine = engine.apply(this);
    }

    public void start() {
        loop.start();
    }

    public long id() {
        return definition.getId();
    }

    public WorldDefinition definition() {
        return definition;
    }

    public String name() {
        return definition.getName();
    }

    public String exchange() {
        return ExchangeSchemes.name(definition.getSettings().getExchange());
    }

    public WorldStatus status() {
        return abandoned ? WorldStatus.away(WorldStatus.Phase.JOINING) : engine.status();
    }

    /** At most a second old, and without players. */
    public Survey survey() {
        return survey.toBuilder().setPhase(status().phase().name()).build();
    }

    /** With players. It never completes if the world is stuck or too busy. */
    public CompletableFuture<Survey> surveyPlayers() {
        CompletableFuture<Survey> answer = new CompletableFuture<>();
        post((running, nowUs) -> answer.complete(
                running.survey(true, nowUs).setWorkUs(survey.getWorkUs()).build()));
        return answer;
    }

    public LagReport lagOf(long account) {
        return engine.lagOf(account, EngineLoop.nowUs());
    }

    /** Whether its engine has been given up, so that nothing which that says may count any more. */
    public boolean isAbandoned() {
        return abandoned;
    }

    /** The database holds another course of the world than this engine's, so a new engine must take its place. */
    public void markSuperseded() {
        superseded = true;
    }

    public boolean isSuperseded() {
        return superseded;
    }

    /** A round has run, so the thread is not stuck. */
    public void onProgress() {
        loop.countTurn();
    }

    /**
     * Call four times a second, from one thread. A game that has run for five seconds is interrupted, which the engine takes
     * as its failure. If that does not end it, the engine is abandoned.
     *
     * @return the failure, the one time that the engine is abandoned
     */
    public Optional<WorldFailure> watch() {
        long turns = loop.turns();
        stuckChecks = turns == turnsSeen && loop.isInTurn() ? stuckChecks + 1 : 0;
        turnsSeen = turns;
        if (stuckChecks == STUCK_CHECKS) {
            loop.interrupt();
        }
        if (abandoned || (stuckChecks < ABANDON_CHECKS && !loop.isBroken())) {
            return Optional.empty();
        }
        Throwable where = loop.isBroken()
                ? new IllegalStateException("an error has ended the world's engine")
                : new GameInterrupted();
        where.setStackTrace(loop.stackTrace());
        WorldFailure failure = engine.describeFailure(where);
        close();
        ended.complete(true);
        return Optional.of(failure);
    }

    /** Queues a call, which gets the engine and the time. Returns false, and counts a drop, if the inbox is full. */
    public boolean post(ObjLongConsumer<RefereeEngine<?, ?>> input) {
        return !abandoned && loop.offer(nowUs -> input.accept(engine, nowUs));
    }

    /** Queues a call that a player caused. These give way first when the inbox fills. */
    public boolean postFromPlayer(ObjLongConsumer<RefereeEngine<?, ?>> input) {
        return loop.offerIfRoomy(nowUs -> input.accept(engine, nowUs));
    }

    /**
     * Queues a player's datagram. In an open world nothing in one is used before its round closes, so it waits for that turn,
     * and is then handed the time at which it arrived.
     */
    public boolean postDatagram(ObjLongConsumer<RefereeEngine<?, ?>> input) {
        if (!open) {
            return postFromPlayer(input);
        }
        long arrivedAtUs = EngineLoop.nowUs();
        return loop.offerForNextTurn(nowUs -> input.accept(engine, Math.max(arrivedAtUs, tickedAtUs)));
    }

    /** A round can run only once every other member's batch is here, so only the last of them needs a turn. */
    public synchronized void postFromMirror(Mrr message) {
        long round = message.getBatch().getRound();
        if (message.hasBatch()) {
            // When rounds overtake each other, the count is lost, and every batch gets a turn.
            batchesOfRound = round == batchRound
                    ? batchesOfRound + 1
                    : round == batchRound + 1 && batchesOfRound >= engine.batchesAwaited()
                            ? 1
                            : engine.batchesAwaited();
            batchRound = round;
        }
        LongConsumer input = nowUs -> engine.onMrr(message, nowUs);
        if (!abandoned
                && !(message.hasBatch() && batchesOfRound < engine.batchesAwaited() && loop.offerForNextTurn(input))) {
            loop.offer(input);
        }
    }

    /** A member that serves holds its lease already, so it can take the renewal at its next turn. */
    public void postLease(LeaseHolder.Grant grant) {
        LongConsumer input = nowUs -> engine.onLease(grant, nowUs);
        WorldStatus now = status();
        if (now.phase() != WorldStatus.Phase.SERVING || now.epoch() != grant.epoch() || !loop.offerForNextTurn(input)) {
            loop.offer(input);
        }
    }

    /** Hands the engine the world's stored settings, if they have changed. One thread calls it. */
    public void follow(WorldSettings stored) {
        if (!stored.equals(settings) && post((running, nowUs) -> running.onSettings(stored))) {
            settings = stored;
        }
    }

    /** Whether its turns take so long that what it sends should not wait for their end. */
    public boolean isSlow() {
        return loop.isSlow();
    }

    /** Asks the engine to leave the world. Completes once it has. */
    public CompletableFuture<Boolean> drain() {
        post(RefereeEngine::drain);
        return ended;
    }

    @Override
    public void close() {
        abandoned = true;
        loop.close();
    }

    private long tick(long nowUs) {
        engine.onWorked(loop.workUs() - reportedWorkUs);
        reportedWorkUs = loop.workUs();
        tickedAtUs = nowUs;
        long deadlineUs = engine.tick(nowUs);
        if (engine.leasedMember() != leasedMember && !abandoned) {
            leasedMember = engine.leasedMember();
            memberChanged.accept(leasedMember);
        }
        if (nowUs >= surveyAtUs) {
            surveyAtUs = Deadlines.next(nowUs, 1_000_000);
            long rounds = Math.max(1, engine.status().round() - survey.getRound());
            survey = engine.survey(false, nowUs)
                    .setWorkUs((int) ((loop.workUs() - surveyedWorkUs) / rounds))
                    .build();
            surveyedWorkUs = loop.workUs();
            open = survey.hasSettings() && survey.getSettings().getExchange() == Exchange.OPEN;
        }
        WorldStatus.Phase current = engine.status().phase();
        if (current != phase) {
            phase = current;
            phaseChanged.run();
            if (current == WorldStatus.Phase.GONE) {
                ended.complete(true);
            }
        }
        return deadlineUs;
    }
}
