package dev.ems.referee.running;

import dev.ems.platform.work.EngineLoop;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.WorldStatus;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;

/** One world's engine and thread. A thread each keeps a slow game from holding up the other worlds. */
public final class HostedWorld implements AutoCloseable {
    /** Why a world whose thread is stuck takes nobody. */
    public static final Refusal HUNG = Refused.refusal(
            Cause.GAME_FAILED, "the world has stopped, since its game does not return; the referee's log has the rest");

    /** Counted in looks, not in time, so that a process which was paused as a whole is not taken for stuck. */
    private static final int STUCK_LOOKS = 20;

    private final WorldDefinition definition;
    private final EngineLoop loop;
    private final RefereeEngine<?, ?> engine;
    private final Runnable phaseChanged;
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private WorldStatus.Phase phase = WorldStatus.Phase.JOINING;
    private long surveyUs;
    private long surveyedWorkUs;
    private volatile Survey survey;
    private long turnsSeen;
    private int stuckLooks;
    private volatile boolean hung;

    /** {@code engine} gets this object so that the engine's output can post answers. It must not do more with it. */
    public HostedWorld(
            WorldDefinition definition,
            Counters<Drop> drops,
            Runnable phaseChanged,
            Function<HostedWorld, RefereeEngine<?, ?>> engine) {
        this.definition = definition;
        this.phaseChanged = phaseChanged;
        this.survey = Survey.newBuilder().setWorld(definition.getId()).build();
        this.loop = new EngineLoop("ems-world-" + definition.getName(), drops, this::tick);
        this.engine = engine.apply(this);
    }

    public void start() {
        loop.start();
    }

    public long id() {
        return definition.getId();
    }

    public String name() {
        return definition.getName();
    }

    public String exchange() {
        return Schemes.name(definition.getSettings().getExchange());
    }

    public WorldStatus status() {
        return hung ? WorldStatus.away(WorldStatus.Phase.FAILED) : engine.status();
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

    public boolean isHung() {
        return hung;
    }

    /**
     * Call four times a second, from one thread. Gives the world up if its thread has been stuck for five seconds.
     *
     * @return where it is stuck, the one time that it is given up
     */
    public Optional<Throwable> watch() {
        long turns = loop.turns();
        stuckLooks = turns == turnsSeen ? stuckLooks + 1 : 0;
        turnsSeen = turns;
        if (hung || stuckLooks < STUCK_LOOKS) {
            return Optional.empty();
        }
        Throwable where = loop.whereabouts();
        hung = true;
        loop.close();
        ended.complete(true);
        phaseChanged.run();
        return Optional.of(where);
    }

    /** Queues a call, which gets the engine and the time. Returns false, and counts a drop, if the inbox is full. */
    public boolean post(ObjLongConsumer<RefereeEngine<?, ?>> input) {
        return !hung && loop.offer(nowUs -> input.accept(engine, nowUs));
    }

    /** Queues a call that a player caused. These give way first when the inbox fills. */
    public boolean postFromPlayer(ObjLongConsumer<RefereeEngine<?, ?>> input) {
        return loop.offerIfRoomy(nowUs -> input.accept(engine, nowUs));
    }

    /** Asks the engine to leave the world. Completes once it has, or once it has failed. */
    public CompletableFuture<Boolean> drain() {
        post(RefereeEngine::drain);
        return ended;
    }

    @Override
    public void close() {
        loop.close();
    }

    private long tick(long nowUs) {
        long deadlineUs = engine.tick(nowUs);
        if (nowUs >= surveyUs) {
            surveyUs = nowUs + 1_000_000;
            long rounds = Math.max(1, engine.status().round() - survey.getRound());
            survey = engine.survey(false, nowUs)
                    .setWorkUs((int) ((loop.workUs() - surveyedWorkUs) / rounds))
                    .build();
            surveyedWorkUs = loop.workUs();
        }
        WorldStatus.Phase current = engine.status().phase();
        if (current != phase) {
            phase = current;
            phaseChanged.run();
            if (current == WorldStatus.Phase.GONE || current == WorldStatus.Phase.FAILED) {
                ended.complete(true);
            }
        }
        return deadlineUs;
    }
}
