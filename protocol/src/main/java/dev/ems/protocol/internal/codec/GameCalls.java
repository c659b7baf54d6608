package dev.ems.protocol.internal.codec;

import dev.ems.game.Arrival;
import dev.ems.game.Entity;
import dev.ems.game.Game;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Calls the parts of a game that concern one player, so that a bug in them costs one input. The referees, the player
 * and its peers all go through here, and so fall back in the same way.
 *
 * <p>The game is handed copies of whatever holds a list, and what it returns is checked and copied. So a list that it
 * changes in place never changes an avatar that a timeline or a checkpoint still holds.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public final class GameCalls<A extends Record, I extends Record> {

    /**
     * An avatar that has been checked.
     *
     * @param <A> the avatar
     */
    public record Placed<A>(A avatar, Position position, int storedBytes) {}

    private record Part(double seconds, double worldSize) implements Step {}

    private final GameRules<A, I> rules;
    private final Game<A, I> game;
    private final boolean checked;
    private final Consumer<GameFailure> faults;

    /**
     * Makes the calls for one caller.
     *
     * @param checked false to neither check nor copy values, which a recording of 0.1.0 needs
     * @param faults hears of each bug that a fallback has covered
     */
    public GameCalls(GameRules<A, I> rules, boolean checked, Consumer<GameFailure> faults) {
        this.rules = rules;
        this.game = rules.game();
        this.checked = checked;
        this.faults = faults;
    }

    /** The avatar after an input, or null if the game refuses the input or fails on it. */
    public @Nullable Placed<A> tryMove(A avatar, I input, Step step) {
        try {
            return GameFailure.guard("allows", () -> game.allows(lendAvatar(avatar), lendInput(input)))
                    ? move(avatar, input, step)
                    : null;
        } catch (GameFailure fault) {
            faults.accept(fault);
            return null;
        }
    }

    /** The avatar after the idle input, which cannot be refused. Null if the game fails on it: the avatar stays put. */
    public @Nullable Placed<A> tryIdle(A avatar, Step step) {
        try {
            return move(avatar, rules.spec().idle(), step);
        } catch (GameFailure fault) {
            faults.accept(fault);
            return null;
        }
    }

    /** The avatar after an input, or after the idle one in place of a refused one. */
    public A advance(A avatar, I input, Step step) {
        Placed<A> moved = tryMove(avatar, input, step);
        moved = moved != null ? moved : tryIdle(avatar, step);
        return moved != null ? moved.avatar : avatar;
    }

    /** The avatar after a turn's actions, which share its time equally. */
    public A advance(A avatar, List<I> actions, Step step) {
        Step part = new Part(step.seconds() / actions.size(), step.worldSize());
        A moved = avatar;
        for (I action : actions) {
            moved = advance(moved, isAlive(moved) ? action : rules.spec().idle(), part);
        }
        return moved;
    }

    /** True if the game fails to say. */
    public boolean isAlive(A avatar) {
        try {
            return GameFailure.guard("isAlive", () -> game.isAlive(lendAvatar(avatar)));
        } catch (GameFailure fault) {
            faults.accept(fault);
            return true;
        }
    }

    /** The idle input if the game fails to give one. */
    public I deadReckon(I last, int missed) {
        return inputOr(rules.spec().idle(), "deadReckon", () -> game.deadReckon(lendInput(last), missed));
    }

    /** The later input if the game fails to merge them. */
    public I merge(I earlier, I later) {
        return inputOr(later, "merge", () -> game.merge(lendInput(earlier), lendInput(later)));
    }

    /** An entity after a round of its motion rule. It stays as it is if it has none, or if that fails. */
    public <T extends Record> Entity<T> moveEntity(Entity<T> entity, Step step) {
        @SuppressWarnings("unchecked") // A record class is final.
        Class<T> type = (Class<T>) entity.state().getClass();
        BiFunction<Entity<T>, Step, Entity<T>> rule = rules.spec().motion(type).orElse(null);
        if (rule == null) {
            return entity;
        }
        try {
            return keep("motion rule", () -> {
                Entity<T> moved = rule.apply(lendEntity(entity), step);
                return keepEntity(new Entity<>(entity.id(), moved.position(), type.cast(moved.state())));
            });
        } catch (GameFailure fault) {
            faults.accept(fault);
            return entity;
        }
    }

    /** An entity that the game may change in place. */
    @SuppressWarnings("unchecked") // A copy has its original's class.
    public <T extends Record> Entity<T> lendEntity(Entity<T> entity) {
        return new Entity<>(entity.id(), entity.position(), (T)
                rules.records().codecOf(entity.state()).mutableCopy(entity.state()));
    }

    /** Checks and copies an entity from the game, or throws an {@link IllegalArgumentException}. */
    @SuppressWarnings("unchecked") // A copy has its original's class.
    public <T extends Record> Entity<T> keepEntity(Entity<T> entity) {
        if (!isFinite(entity.position())) {
            throw new IllegalArgumentException("an entity cannot be at " + entity.position());
        }
        return new Entity<>(entity.id(), entity.position(), (T)
                rules.records().keep(entity.state(), Limits.STORED_RECORD_BYTES).value());
    }

    /** Whether the game lets one avatar see another. If it fails to say, the other stays hidden. */
    public boolean sees(A viewer, A other) {
        BiPredicate<A, A> rule = rules.spec().visibility().orElse(null);
        try {
            return rule == null
                    || GameFailure.guard("visibility rule", () -> rule.test(lendAvatar(viewer), lendAvatar(other)));
        } catch (GameFailure fault) {
            faults.accept(fault);
            return false;
        }
    }

    /** Throws a {@link GameFailure} if the game gives no avatar that can be used. */
    public Placed<A> spawn(Arrival<A> arrival) {
        return place("spawn", GameFailure.guard("spawn", () -> game.spawn(arrival)));
    }

    /** Checks an avatar that the named call has produced, and throws a {@link GameFailure} if it cannot be used. */
    public Placed<A> place(String call, @Nullable A avatar) {
        if (avatar == null) {
            throw GameFailure.badValue(call, "the avatar is null");
        }
        if (!checked) {
            return new Placed<>(avatar, position(avatar), 0);
        }
        RecordCodec.Kept<A> kept = keep(call, () -> rules.avatars().keep(avatar, Limits.SAVED_RECORD_BYTES));
        Position position = position(kept.value());
        if (!isFinite(position)) {
            throw GameFailure.badValue(call, "the avatar stands at " + position);
        }
        return new Placed<>(kept.value(), position, kept.storedBytes());
    }

    /** Throws a {@link GameFailure} if the game gives none. */
    public Position position(A avatar) {
        Position position = GameFailure.guard("position", () -> game.position(avatar));
        if (position == null) {
            throw GameFailure.badValue("position", "it is null");
        }
        return position;
    }

    /** An avatar that the game may change in place. */
    public A lendAvatar(A avatar) {
        return checked ? rules.avatars().mutableCopy(avatar) : avatar;
    }

    /** An input that the game may change in place. */
    public I lendInput(I input) {
        return checked ? rules.inputs().mutableCopy(input) : input;
    }

    public static boolean isFinite(Position position) {
        return Double.isFinite(position.x()) && Double.isFinite(position.y());
    }

    /** Runs a codec's check on what the named call has produced, and lays a failure at the game's door. */
    public static <T> T keep(String call, Supplier<T> check) {
        return GameFailure.guard(call, () -> {
            try {
                return check.get();
            } catch (IllegalArgumentException bad) {
                throw GameFailure.badValue(call, String.valueOf(bad.getMessage()));
            }
        });
    }

    private Placed<A> move(A avatar, I input, Step step) {
        return place("move", GameFailure.guard("move", () -> game.move(lendAvatar(avatar), lendInput(input), step)));
    }

    private I inputOr(I fallback, String call, Supplier<I> gameCode) {
        try {
            I input = GameFailure.guard(call, gameCode);
            if (input == null) {
                throw GameFailure.badValue(call, "the input is null");
            }
            return checked
                    ? keep(call, () -> rules.inputs().keep(input, Limits.STORED_RECORD_BYTES))
                            .value()
                    : input;
        } catch (GameFailure fault) {
            faults.accept(fault);
            return fallback;
        }
    }
}
