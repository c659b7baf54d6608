package dev.ems.client.internal.engine.peers;

import com.google.protobuf.ByteString;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.prediction.AvatarTimeline;
import dev.ems.client.internal.engine.prediction.RoundTimeline;
import dev.ems.client.internal.engine.prediction.TurnTimeline;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.view.SessionCounters;
import dev.ems.client.internal.engine.view.ViewBuffer;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Entered;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.Update;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The neighbours' avatars. It takes updates from either path, so the game sees no gap or duplicate at a switch. */
public final class Neighbours<A extends Record, I extends Record> {
    /** Repeats fill most gaps within two rounds. */
    private static final int GAP_ROUNDS = 3;

    private static final long ASK_AGAIN_US = 500_000;
    private static final long RECHECK_AFTER_US = 1_500_000;

    private final GameRules<A, I> rules;
    private final ViewBuffer<A> view;
    private final SessionCounters counters;
    private final SessionListener listener;
    private final SessionClock clock;
    private final RefereeChannel referee;
    private final WorldSettings settings;
    private final Map<Integer, Neighbour<A, I>> byId = new LinkedHashMap<>();

    public Neighbours(
            GameRules<A, I> rules,
            ViewBuffer<A> view,
            SessionCounters counters,
            SessionListener listener,
            SessionClock clock,
            RefereeChannel referee,
            WorldSettings settings) {
        this.rules = rules;
        this.view = view;
        this.counters = counters;
        this.listener = listener;
        this.clock = clock;
        this.referee = referee;
        this.settings = settings;
    }

    public Collection<Neighbour<A, I>> all() {
        return byId.values();
    }

    @Nullable
    public Neighbour<A, I> get(int id) {
        return byId.get(id);
    }

    public Neighbour<A, I> enter(Entered entered, long nowUs) {
        Correction state = entered.getState();
        A avatar = rules.avatars().decode(state.getAvatar().toByteArray());
        Neighbour<A, I> neighbour = byId.computeIfAbsent(
                state.getPlayer(),
                id -> new Neighbour<>(
                        id,
                        entered.getName(),
                        AvatarTimeline.start(rules, settings, state.getRound(), state.getAvatar()),
                        settings.getLinks()));
        neighbour.listed = true;
        neighbour.timeline.correct(state.getRound(), avatar, clock.schedule());
        noteHold(neighbour, state);
        if (!entered.getInput().isEmpty()
                && neighbour.timeline instanceof RoundTimeline<A, I> rounds
                && rounds.input(state.getRound()) == null) {
            rounds.add(
                    state.getRound(), rules.inputs().decode(entered.getInput().toByteArray()), clock.schedule());
        }
        show(neighbour, nowUs);
        return neighbour;
    }

    /** A new referee has the session, and will name those who are still in sight. */
    public void awaitListing() {
        byId.values().forEach(neighbour -> neighbour.listed = false);
    }

    public void exitUnlisted() {
        byId.values().stream().filter(neighbour -> !neighbour.listed).toList().forEach(gone -> exit(gone.id));
    }

    public void exit(int id) {
        byId.remove(id);
        view.hide(id);
    }

    public void correct(Correction correction, long nowUs) {
        Neighbour<A, I> neighbour = byId.get(correction.getPlayer());
        if (neighbour != null) {
            neighbour.timeline.correct(
                    correction.getRound(),
                    rules.avatars().decode(correction.getAvatar().toByteArray()),
                    clock.schedule());
            noteHold(neighbour, correction);
            show(neighbour, nowUs);
        }
    }

    private void noteHold(Neighbour<A, I> neighbour, Correction correction) {
        if (rules.has(Ability.IDLE_SILENCE) && neighbour.timeline instanceof RoundTimeline<A, I> rounds) {
            ByteString held = correction.getHeldInput();
            rounds.setHeld(
                    correction.getRound(), held.isEmpty() ? null : inputIn(held.toByteArray()), clock.schedule());
        }
    }

    private I inputIn(byte[] signed) {
        return Objects.requireNonNullElse(rules.parseInput(signed), rules.spec().idle());
    }

    /** What a neighbour has sent directly may be false, so its avatar is fetched as of after all that. */
    public void fetchAnew(Neighbour<A, I> neighbour, long nowUs) {
        if (neighbour.timeline instanceof TurnTimeline<A, I> states) {
            states.discardAtNextCorrection();
            recheckLater(neighbour, nowUs);
            referee.askForAvatar(neighbour.id, 0);
        } else {
            referee.askForAvatar(neighbour.id, neighbour.timeline.newestRound());
        }
    }

    /** A missing turn shows as a gap only if a later one comes, which it does not from a player who has stopped. */
    public void recheckLater(Neighbour<A, I> neighbour, long nowUs) {
        neighbour.recheckAtUs = Math.min(neighbour.recheckAtUs, nowUs + RECHECK_AFTER_US);
    }

    public void relayed(RefereeToPlayer.Relay relay, long nowUs) {
        Neighbour<A, I> neighbour = byId.get(relay.player());
        if (neighbour == null) {
            return;
        }
        long round = relay.firstRound() - 1;
        for (byte[] input : relay.inputs()) {
            round++;
            if (input.length > 0) {
                accept(neighbour, round, input, false, nowUs);
            }
        }
        if (round > neighbour.newestRelayed && clock.pacer().isInStep()) {
            neighbour.newestRelayed = round;
            neighbour.health.relayed(clock.ageUs(round, nowUs));
        }
    }

    /** Takes an update from a direct link. Its round is the sender's choice, so it waits until this client is there too. */
    void receive(Neighbour<A, I> neighbour, Update update, long nowUs) {
        acceptDue(neighbour, nowUs);
        if (update.round() <= clock.localRound(nowUs)) {
            accept(neighbour, update.round(), update.input(), true, nowUs);
        } else {
            neighbour.early.put(update.round(), update.input());
        }
    }

    private void acceptDue(Neighbour<A, I> neighbour, long nowUs) {
        while (!neighbour.early.isEmpty() && neighbour.early.firstKey() <= clock.localRound(nowUs)) {
            Map.Entry<Long, byte[]> due = neighbour.early.pollFirstEntry();
            accept(neighbour, due.getKey(), due.getValue(), true, nowUs);
        }
    }

    private void accept(Neighbour<A, I> neighbour, long round, byte[] bytes, boolean direct, long nowUs) {
        if (!(neighbour.timeline instanceof RoundTimeline<A, I> rounds)) {
            return;
        }
        I input = inputIn(bytes);
        I known = rounds.input(round);
        if (known != null) {
            if (!direct && !known.equals(input)) {
                referee.askForAvatar(neighbour.id, round);
            }
            return;
        }
        if (round <= neighbour.enteredRound || round <= neighbour.timeline.newestRound() - Limits.HISTORY_ROUNDS) {
            return;
        }
        if (rules.has(Ability.IDLE_SILENCE) && round > rounds.newestSignedRound()) {
            neighbour.lagRounds = Math.max(0, Math.min(Limits.EARLY_ROUNDS, clock.localRound(nowUs) - round));
        }
        rounds.add(
                round,
                input,
                rules.has(Ability.IDLE_SILENCE) && rules.readFrame(bytes).holds(),
                clock.schedule());
        accepted(neighbour, round, direct, nowUs);
    }

    public void accepted(Neighbour<A, I> neighbour, long round, boolean direct, long nowUs) {
        counters.countUpdate(direct);
        show(neighbour, nowUs);
        listener.updateAccepted(neighbour.id, round, direct);
    }

    void show(Neighbour<A, I> neighbour, long nowUs) {
        AvatarTimeline<A, I> timeline = neighbour.timeline;
        long roundUs = clock.schedule().lengthUs(timeline.newestRound());
        neighbour.askAtUs =
                timeline.hasGap() ? Math.min(neighbour.askAtUs, nowUs + GAP_ROUNDS * roundUs) : Long.MAX_VALUE;
        view.show(neighbour.id, neighbour.name, timeline.avatar(), neighbour.isDirect(), roundUs, nowUs);
    }

    /** Runs the early updates whose round has come, and asks the referee for each avatar whose input is missing for good. */
    public void tick(long nowUs) {
        for (Neighbour<A, I> neighbour : byId.values()) {
            acceptDue(neighbour, nowUs);
            if (neighbour.timeline instanceof RoundTimeline<A, I> rounds
                    && rounds.isHolding()
                    && rounds.extendHold(clock.localRound(nowUs) - neighbour.lagRounds, clock.schedule())) {
                show(neighbour, nowUs);
            }
            if (nowUs >= neighbour.recheckAtUs) {
                neighbour.recheckAtUs = Long.MAX_VALUE;
                referee.askForAvatar(neighbour.id, 0);
            }
            if (nowUs >= neighbour.askAtUs) {
                neighbour.askAtUs = nowUs + ASK_AGAIN_US + clock.roundTripUs();
                referee.askForAvatar(neighbour.id, neighbour.timeline.missingRound());
            }
        }
    }
}
