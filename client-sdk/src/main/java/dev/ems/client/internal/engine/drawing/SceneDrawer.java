package dev.ems.client.internal.engine.drawing;

import static java.util.Objects.requireNonNull;

import dev.ems.client.Seen;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.prediction.AvatarTimeline;
import dev.ems.client.internal.engine.prediction.EntityTimeline;
import dev.ems.client.internal.engine.prediction.PredictedEventLog;
import dev.ems.client.internal.engine.prediction.RoundTimeline;
import dev.ems.client.internal.engine.prediction.SharedRulesPredictor;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.view.DrawClock;
import dev.ems.client.internal.engine.view.DrawTime;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.client.internal.engine.view.ViewBuffer;
import dev.ems.game.Entity;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.Blender;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Decides at which instant each thing is drawn, and hands the view its path.
 *
 * <p>The player's own avatar, the entities with a motion rule and all that the predicted rules move are drawn in the present,
 * which is the round that the player is playing. Other entities are drawn a little in the past, so that the next state is
 * here before it is needed. So are the neighbours in a game that rewinds. In a game that neither rewinds nor predicts, avatars
 * just glide to each update.
 */
public final class SceneDrawer<A extends Record, I extends Record> {
    /** A delay changes by at most this share of the time that passes, which the eye does not catch. */
    private static final double DRIFT = ViewLag.MAX_DRIFT * 2 / 3;

    private static final long LONGEST_DELAY_US = 1_000_000;

    /** How far back the entities' states are kept: the longest delay, or guess, with room to spare. */
    private static final long KEPT_US = 2_500_000;

    private final class Avatar {
        final SharedRulesPredictor.Participant<A, I> source;
        final EasedPath<A> path = new EasedPath<>(blender::avatar);
        final ArrivalDelay delay = new ArrivalDelay();
        long arrivedRound = -1;

        Avatar(SharedRulesPredictor.Participant<A, I> source) {
            this.source = source;
        }
    }

    private final GameRules<A, I> rules;
    private final Blender<A> blender;
    private final ViewBuffer<A> view;
    private final SessionClock clock;
    private final Neighbours<A, I> neighbours;
    private final int self;
    private final Map<Integer, Avatar> avatars = new LinkedHashMap<>();
    private final Map<Integer, SharedRulesPredictor.Participant<A, I>> participants = new LinkedHashMap<>();
    private final Map<Long, EntityTimeline> entities = new TreeMap<>();
    private final Map<Long, EasedPath<Entity<?>>> entityPaths = new HashMap<>();
    private final Set<Long> changedEntities = new HashSet<>();
    private final ArrivalDelay entityDelay = new ArrivalDelay();
    private final PredictedEventLog events;
    private final @Nullable SharedRulesPredictor<A, I> predictor;
    private long round;
    private long lagLimitUs;
    private long entitiesArrivedRound;
    private boolean playing;
    private boolean redrawAll = true;

    public SceneDrawer(
            GameRules<A, I> rules,
            SessionHandle<A, I> handle,
            SessionClock clock,
            Neighbours<A, I> neighbours,
            int self,
            String name,
            AvatarTimeline<A, I> own,
            long nowUs) {
        this.rules = rules;
        this.blender = new Blender<>(rules);
        this.view = handle.viewBuffer();
        this.clock = clock;
        this.neighbours = neighbours;
        this.self = self;
        this.events = new PredictedEventLog(handle::deliverPredicted, handle.counters()::nextPredictedEventId);
        this.predictor = rules.has(Ability.PREDICTION)
                ? new SharedRulesPredictor<>(rules, clock, self, participants, entities)
                : null;
        this.round = clock.openRound(nowUs) - 1;
        this.lagLimitUs = rules.spec().rewind().toMillis() * 1000;
        follow(self, name, own);
        view.setClock(DrawClock.stoppedAt(new DrawTime(clock.schedule().closesAtUs(round), 0, 0)));
    }

    private void follow(int id, String name, AvatarTimeline<A, I> timeline) {
        Avatar known = avatars.get(id);
        if (!view.glides()
                && timeline instanceof RoundTimeline<A, I> rounds
                && (known == null || !known.source.timeline().equals(rounds))) {
            Avatar avatar = new Avatar(new SharedRulesPredictor.Participant<>(name, rounds));
            avatars.put(id, avatar);
            participants.put(id, avatar.source);
            rollBackFrom(0);
        }
    }

    public void onEntity(Entity<?> entity, long entityRound, long nowUs) {
        EntityTimeline timeline =
                entities.computeIfAbsent(entity.id(), id -> new EntityTimeline(rules, entityRound, entity));
        if (!timeline.hasMotion() && entityRound > entitiesArrivedRound && playing) {
            entitiesArrivedRound = entityRound;
            // Such an entity cannot be guessed, and stands if its state is late. So it gets half a round to spare.
            entityDelay.add(latenessUs(entityRound, nowUs) + clock.schedule().lengthUs(entityRound) / 2);
        }
        timeline.correct(entityRound, entity);
        changedEntities.add(entity.id());
        rollBackFrom(entityRound);
    }

    public void onEntityGone(long id) {
        entities.remove(id);
        entityPaths.remove(id);
        rollBackFrom(0);
    }

    /** The referees have told all up to this round. */
    public void onPublished(long publishedRound) {
        if (predictor != null) {
            predictor.setBaseRound(publishedRound);
            redrawAll = true;
        }
    }

    /** A neighbour who needs a longer delay is guessed at. Otherwise it could make this player miss everyone. */
    public void setLagLimitUs(long limitUs) {
        lagLimitUs = Math.min(limitUs, rules.spec().rewind().toMillis() * 1000);
    }

    public void onEventsThrough(long eventsRound) {
        events.onEventsThrough(eventsRound);
    }

    public void onConfirmedEvent(long eventRound, Record event) {
        events.onConfirmed(new PredictedEventLog.Guess(eventRound, event));
        // An event comes after the rest of its round's news.
        if (predictor != null && eventRound > predictor.baseRound()) {
            onPublished(eventRound);
        }
    }

    private void rollBackFrom(long first) {
        if (predictor != null) {
            predictor.rollBackFrom(first);
            redrawAll = true;
        }
    }

    private long latenessUs(long arrivedRound, long nowUs) {
        return view.drawTime(nowUs).ownUs() - clock.schedule().closesAtUs(arrivedRound - 1);
    }

    /** The player has played up to a round, and will play the next at a local time. */
    public void onPlayed(long playedRound, long nextAtUs, long nowUs) {
        if (playedRound < 0 || (playing && playedRound == round)) {
            return;
        }
        RoundSchedule schedule = clock.schedule();
        long roundUs = schedule.lengthUs(playedRound);
        long endUs = schedule.closesAtUs(playedRound);
        DrawTime now = view.drawTime(nowUs);
        // Until anything has been measured, all comes by way of the referee.
        long guessUs = clock.roundTripUs() + Limits.SEND_MARGIN_US;
        DrawTime from = new DrawTime(
                playing ? Math.max(now.ownUs(), endUs - 2 * roundUs) : endUs - roundUs,
                playing ? now.neighbourDelayUs() : Math.min(guessUs, lagLimitUs),
                playing ? now.entityDelayUs() : guessUs);
        OptionalLong neighboursNeedUs = avatars.values().stream()
                .flatMapToLong(avatar -> avatar.delay.neededUs().stream())
                .max();
        DrawTime to = new DrawTime(
                endUs,
                drift(from.neighbourDelayUs(), neighboursNeedUs, lagLimitUs, roundUs),
                drift(
                        from.entityDelayUs(),
                        entityDelay.neededUs(),
                        rules.has(Ability.REWIND) ? lagLimitUs : LONGEST_DELAY_US,
                        roundUs));
        view.setClock(new DrawClock(from, to, nowUs, Math.max(1, Math.min(2 * roundUs, nextAtUs - nowUs))));
        playing = true;
        round = playedRound;
        redrawAll = true;
        if (predictor != null) {
            predictor.advanceTo(round);
        }
        long oldest = schedule.roundAfter(round, -KEPT_US);
        entities.values().forEach(timeline -> timeline.forgetBefore(oldest));
    }

    private static long drift(long delayUs, OptionalLong neededUs, long boundUs, long roundUs) {
        long stepUs = (long) (DRIFT * roundUs);
        return Math.max(
                delayUs - stepUs, Math.min(delayUs + stepUs, Math.max(0, Math.min(boundUs, neededUs.orElse(delayUs)))));
    }

    /** Call after anything that may have changed a timeline. */
    public void redraw(long nowUs) {
        neighbours.all().forEach(neighbour -> follow(neighbour.id, neighbour.name, neighbour.timeline));
        if (avatars.keySet().removeIf(id -> id != self && neighbours.get(id) == null)) {
            participants.keySet().retainAll(avatars.keySet());
            rollBackFrom(0);
        }
        Set<Integer> surprising = new HashSet<>();
        avatars.forEach((id, avatar) -> {
            if (takeNews(id, avatar, nowUs)) {
                surprising.add(id);
            }
        });
        redrawAll |= predictor != null && !surprising.isEmpty();
        DrawTime time = view.drawTime(nowUs);
        (redrawAll ? avatars.keySet() : surprising).forEach(id -> drawAvatar(id, time));
        if (redrawAll) {
            drawAllEntities(time);
        } else {
            changedEntities.forEach(id -> drawEntity(id, time));
        }
        if (predictor != null && redrawAll) {
            guessEvents(predictor);
        }
        changedEntities.clear();
        redrawAll = false;
    }

    /** Returns whether the avatar's path may be other than it was drawn. */
    private boolean takeNews(int id, Avatar avatar, long nowUs) {
        RoundTimeline<A, I> timeline = avatar.source.timeline();
        if (id != self && playing && timeline.newestSignedRound() > avatar.arrivedRound) {
            avatar.arrivedRound = timeline.newestSignedRound();
            avatar.delay.add(latenessUs(avatar.arrivedRound, nowUs));
        }
        long changedFrom = timeline.takeChangedFrom();
        if (predictor != null) {
            predictor.rollBackFrom(changedFrom);
        }
        return timeline.takeSurprise();
    }

    private void drawAvatar(int id, DrawTime time) {
        Avatar avatar = requireNonNull(avatars.get(id));
        RoundTimeline<A, I> timeline = avatar.source.timeline();
        boolean delayed = id != self && rules.has(Ability.REWIND);
        SharedRulesPredictor<A, I> guesses = delayed ? null : predictor;
        DrawnPath<A> path = avatar.path.update(
                delayed ? time.neighboursUs() : time.ownUs(),
                clock.schedule(),
                after -> guesses == null
                        ? timeline.avatarAfter(after, clock.schedule())
                        : guesses.after(after).avatars().get(id),
                timeline.avatar());
        Neighbour<A, I> neighbour = neighbours.get(id);
        boolean direct = neighbour != null && neighbour.isDirect();
        ViewBuffer.Drawn<Seen<A>> drawn = (at, nowUs) -> {
            A state = path.at(delayed ? at.neighboursUs() : at.ownUs());
            return new Seen<>(id, avatar.source.name(), state, rules.game().position(state), direct);
        };
        if (id == self) {
            view.drawSelf(drawn);
        } else {
            view.draw(id, drawn);
        }
    }

    /** The predicted rules may have added and removed some. */
    private void drawAllEntities(DrawTime time) {
        Set<Long> ids = new TreeSet<>(entities.keySet());
        if (predictor != null) {
            SharedRulesPredictor.Frame<A> frame = predictor.after(round);
            ids.removeIf(id -> !frame.entities().containsKey(id)
                    && requireNonNull(entities.get(id)).after(round, clock.schedule()) != null);
            ids.addAll(frame.entities().keySet());
        }
        ids.forEach(id -> drawEntity(id, time));
        entityPaths.keySet().retainAll(ids);
        view.entityIds().stream().filter(id -> !ids.contains(id)).toList().forEach(view::hideEntity);
    }

    private void drawEntity(long id, DrawTime time) {
        EntityTimeline timeline = entities.get(id);
        boolean delayed = timeline != null && !timeline.hasMotion();
        SharedRulesPredictor<A, I> guesses = delayed ? null : predictor;
        Entity<?> newest = timeline != null
                ? timeline.newestTold()
                : guesses == null ? null : guesses.after(round).entities().get(id);
        if (newest == null) {
            return;
        }
        DrawnPath<Entity<?>> path = entityPaths
                .computeIfAbsent(id, unused -> new EasedPath<>(blender::entity))
                .update(
                        delayed ? time.entitiesUs() : time.ownUs(),
                        clock.schedule(),
                        after -> guesses != null
                                ? guesses.after(after).entities().get(id)
                                : requireNonNull(timeline).after(after, clock.schedule()),
                        newest);
        view.drawEntity(id, (at, nowUs) -> path.at(delayed ? at.entitiesUs() : at.ownUs()));
    }

    private void guessEvents(SharedRulesPredictor<A, I> guesses) {
        List<PredictedEventLog.Guess> all = new ArrayList<>();
        for (long at = guesses.baseRound() + 1; at <= round; at++) {
            for (Record event : guesses.after(at).events()) {
                all.add(new PredictedEventLog.Guess(at, event));
            }
        }
        events.onGuesses(guesses.baseRound(), all);
    }

    /** The ids of the entities that the referees have named. */
    public Set<Long> entityIds() {
        return Collections.unmodifiableSet(entities.keySet());
    }

    /** What is drawn in the present, as of the end of the round that is being played. */
    public SharedRulesPredictor.Frame<A> present() {
        SharedRulesPredictor.Frame<A> present =
                new SharedRulesPredictor.Frame<>(new HashMap<>(), new HashMap<>(), List.of());
        if (predictor != null) {
            present.avatars().putAll(predictor.after(round).avatars());
            present.avatars().keySet().removeIf(id -> id != self && rules.has(Ability.REWIND));
        }
        entities.forEach((id, timeline) -> {
            Entity<?> entity = predictor == null
                    ? timeline.after(round, clock.schedule())
                    : predictor.after(round).entities().get(id);
            if (entity != null && timeline.hasMotion()) {
                present.entities().put(id, entity);
            }
        });
        return present;
    }
}
