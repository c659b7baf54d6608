package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.link.Mrp;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Entered;
import dev.ems.protocol.internal.update.Update;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The neighbours' avatars. It takes updates from either path, so the game sees no gap or duplicate at a switch. */
final class Neighbourhood<A extends Record, I extends Record> {
    /** Repeats fill most gaps within two rounds. */
    private static final int GAP_ROUNDS = 3;

    private static final long ASK_AGAIN_US = 500_000;
    private static final long RECHECK_AFTER_US = 1_500_000;

    private final Stage<A, I> stage;
    private final Rules<A, I> rules;
    private final Handle<A, I> handle;
    private final Map<Integer, Neighbour<A, I>> neighbours = new LinkedHashMap<>();

    Neighbourhood(Stage<A, I> stage) {
        this.stage = stage;
        this.rules = stage.setup.rules();
        this.handle = stage.setup.handle();
    }

    Collection<Neighbour<A, I>> all() {
        return neighbours.values();
    }

    @Nullable
    Neighbour<A, I> get(int id) {
        return neighbours.get(id);
    }

    Neighbour<A, I> enter(Entered entered, long nowUs) {
        Correction state = entered.getState();
        A avatar = rules.avatars().decode(state.getAvatar().toByteArray());
        Neighbour<A, I> neighbour = neighbours.computeIfAbsent(
                state.getPlayer(),
                id -> new Neighbour<>(
                        id,
                        entered.getName(),
                        stage.timeline(state.getRound(), state.getAvatar()),
                        stage.settings.getLinks()));
        neighbour.listed = true;
        neighbour.timeline.correct(state.getRound(), avatar, stage.schedule);
        show(neighbour, nowUs);
        return neighbour;
    }

    void exit(int id) {
        neighbours.remove(id);
        handle.scene.hide(id);
    }

    void correct(Correction correction, long nowUs) {
        Neighbour<A, I> neighbour = neighbours.get(correction.getPlayer());
        if (neighbour != null) {
            neighbour.timeline.correct(
                    correction.getRound(),
                    rules.avatars().decode(correction.getAvatar().toByteArray()),
                    stage.schedule);
            show(neighbour, nowUs);
        }
    }

    /** What a neighbour has sent directly may be false, so its avatar is fetched as of after all that. */
    void fetchAnew(Neighbour<A, I> neighbour, long nowUs) {
        if (neighbour.timeline instanceof StateList<A, I> states) {
            states.discardAtNextCorrection();
            recheckLater(neighbour, nowUs);
            stage.askForAvatar(neighbour.id, 0);
        } else {
            stage.askForAvatar(neighbour.id, neighbour.timeline.newestRound());
        }
    }

    /** A missing turn shows as a gap only if a later one comes, which it does not from a player who has stopped. */
    void recheckLater(Neighbour<A, I> neighbour, long nowUs) {
        neighbour.recheckAtUs = Math.min(neighbour.recheckAtUs, nowUs + RECHECK_AFTER_US);
    }

    void relayed(Mrp.Relay relay, long nowUs) {
        Neighbour<A, I> neighbour = neighbours.get(relay.player());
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
        if (round > neighbour.newestRelayed && stage.pacer.isInStep()) {
            neighbour.newestRelayed = round;
            neighbour.health.relayed(stage.ageUs(round, nowUs));
        }
    }

    /** Takes an update from a direct link. Its round is the sender's choice, so it waits until this client is there too. */
    void receive(Neighbour<A, I> neighbour, Update update, long nowUs) {
        acceptDue(neighbour, nowUs);
        if (update.round() <= stage.localRound(nowUs)) {
            accept(neighbour, update.round(), update.input(), true, nowUs);
        } else {
            neighbour.early.put(update.round(), update.input());
        }
    }

    private void acceptDue(Neighbour<A, I> neighbour, long nowUs) {
        while (!neighbour.early.isEmpty() && neighbour.early.firstKey() <= stage.localRound(nowUs)) {
            Map.Entry<Long, byte[]> due = neighbour.early.pollFirstEntry();
            accept(neighbour, due.getKey(), due.getValue(), true, nowUs);
        }
    }

    private void accept(Neighbour<A, I> neighbour, long round, byte[] bytes, boolean direct, long nowUs) {
        if (!(neighbour.timeline instanceof RoundList<A, I> rounds)) {
            return;
        }
        I input =
                Objects.requireNonNullElse(rules.parseInput(bytes), rules.spec().idle());
        I known = rounds.input(round);
        if (known != null) {
            if (!direct && !known.equals(input)) {
                stage.askForAvatar(neighbour.id, round);
            }
            return;
        }
        if (round <= neighbour.enteredRound || round <= neighbour.timeline.newestRound() - Limits.HISTORY_ROUNDS) {
            return;
        }
        rounds.add(round, input, stage.schedule);
        accepted(neighbour, round, direct, nowUs);
    }

    void accepted(Neighbour<A, I> neighbour, long round, boolean direct, long nowUs) {
        handle.directUpdates += direct ? 1 : 0;
        handle.relayedUpdates += direct ? 0 : 1;
        show(neighbour, nowUs);
        stage.setup.options().listener().updateAccepted(neighbour.id, round, direct);
    }

    void show(Neighbour<A, I> neighbour, long nowUs) {
        Timeline<A, I> timeline = neighbour.timeline;
        long roundUs = stage.schedule.lengthUs(timeline.newestRound());
        neighbour.askUs = timeline.hasGap() ? Math.min(neighbour.askUs, nowUs + GAP_ROUNDS * roundUs) : Long.MAX_VALUE;
        handle.scene.show(neighbour.id, neighbour.name, timeline.avatar(), neighbour.isDirect(), roundUs, nowUs);
    }

    /** Runs the early updates whose round has come, and asks the referee for each avatar whose input is missing for good. */
    void tick(long nowUs) {
        for (Neighbour<A, I> neighbour : neighbours.values()) {
            acceptDue(neighbour, nowUs);
            if (nowUs >= neighbour.recheckAtUs) {
                neighbour.recheckAtUs = Long.MAX_VALUE;
                stage.askForAvatar(neighbour.id, 0);
            }
            if (nowUs >= neighbour.askUs) {
                neighbour.askUs = nowUs + ASK_AGAIN_US + stage.pacer.clock().roundTripUs();
                stage.askForAvatar(neighbour.id, neighbour.timeline.missingRound());
            }
        }
    }
}
