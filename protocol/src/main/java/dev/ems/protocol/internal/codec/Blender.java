package dev.ems.protocol.internal.codec;

import dev.ems.game.Blend;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.GameFailure;

/**
 * The states between two rounds. A client draws them and a referee rewinds to them, so both use this. A teleport is not
 * blended, and where a blend fails the newer state is taken.
 *
 * @param <A> the avatar
 */
public final class Blender<A extends Record> {
    private final GameRules<A, ?> rules;
    private final GameCalls<A, ?> calls;
    private final double teleportDistance;

    public Blender(GameRules<A, ?> rules) {
        this.rules = rules;
        this.calls = rules.calls();
        this.teleportDistance =
                rules.spec().teleportDistance().orElse(rules.spec().interestRadius() / 2);
    }

    public boolean isTeleport(Position from, Position to) {
        return from.distanceTo(to) > teleportDistance;
    }

    public A avatar(A from, A to, double part) {
        if (part <= 0 || part >= 1 || from.equals(to)) {
            return part <= 0 ? from : to;
        }
        try {
            return isTeleport(calls.position(from), calls.position(to))
                    ? to
                    : calls.place("blend", blend(rules.spec().avatar(), rules.avatars(), from, to, part))
                            .avatar();
        } catch (GameFailure fault) {
            return to;
        }
    }

    public Entity<?> entity(Entity<?> from, Entity<?> to, double part) {
        if (part <= 0 || part >= 1 || from.equals(to) || isTeleport(from.position(), to.position())) {
            return part <= 0 ? from : to;
        }
        Class<? extends Record> type = to.state().getClass();
        try {
            Record state = type.isInstance(from.state())
                    ? blend(type, rules.records().codecOf(to.state()), from.state(), to.state(), part)
                    : to.state();
            return GameCalls.keep(
                    "blend",
                    () -> calls.keepEntity(
                            new Entity<>(to.id(), position(from.position(), to.position(), part), state)));
        } catch (GameFailure fault) {
            return to;
        }
    }

    public static Position position(Position from, Position to, double part) {
        return new Position(from.x() + (to.x() - from.x()) * part, from.y() + (to.y() - from.y()) * part);
    }

    private <T extends Record> T blend(Class<T> type, RecordCodec<?> codec, Record from, Record to, double part) {
        Blend<T> own = rules.spec().blend(type).orElse(null);
        return GameFailure.guard(
                "blend",
                () -> own == null
                        ? type.cast(codec.blend(from, to, part))
                        : own.between(type.cast(codec.mutableCopy(from)), type.cast(codec.mutableCopy(to)), part));
    }
}
