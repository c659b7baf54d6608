package dev.ems.sim.internal.check;

import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Names the first field in which two results of one round differ. It does not rely on the engines' state hash. */
final class StateDiff {
    private StateDiff() {}

    static Optional<String> first(
            WorldState<?, ?> one,
            List<RoundOutcome.Emission> oneEvents,
            WorldState<?, ?> other,
            List<RoundOutcome.Emission> otherEvents) {
        for (PlayerState<?, ?> player : one.players()) {
            PlayerState<?, ?> twin = other.player(player.id());
            if (twin == null) {
                return Optional.of(player.identity().getName() + " is in only one of them");
            }
            Optional<String> difference = between(player, twin);
            if (difference.isPresent()) {
                return difference.map(what -> player.identity().getName() + "'s " + what);
            }
        }
        return in("the number of players", one.players().size(), other.players().size())
                .or(() -> in("the world's state", one.gameState(), other.gameState()))
                .or(() -> one.entities().equals(other.entities())
                        ? Optional.empty()
                        : in(
                                "entities",
                                List.copyOf(one.entities().values()),
                                List.copyOf(other.entities().values())))
                .or(() -> one.table().equals(other.table())
                        ? Optional.empty()
                        : Optional.of("the pending turns are not the same"))
                .or(() -> in("events", oneEvents, otherEvents))
                .or(() -> in("the last event's number", one.lastEvent(), other.lastEvent()))
                .or(() -> in(
                        "the schedule",
                        one.schedule().latest(),
                        other.schedule().latest()))
                .or(() -> one.departed().equals(other.departed())
                        ? Optional.empty()
                        : Optional.of("the players who have left are not the same"));
    }

    private static Optional<String> between(PlayerState<?, ?> one, PlayerState<?, ?> other) {
        if (one.home() != other.home()
                || one.attempt() != other.attempt()
                || one.lastCommand() != other.lastCommand()
                || one.lastMoveRound() != other.lastMoveRound()
                || !one.endpoints().equals(other.endpoints())
                || one.identity().getSession() != other.identity().getSession()) {
            return Optional.of("session is not the same");
        }
        return in("avatar", one.avatar(), other.avatar())
                .or(() -> in("input", one.input(), other.input()))
                .or(() -> in("secret", one.secret(), other.secret()));
    }

    private static Optional<String> in(String path, @Nullable Object one, @Nullable Object other) {
        if (Objects.equals(one, other)) {
            return Optional.empty();
        }
        if (one instanceof Record && other != null && one.getClass() == other.getClass()) {
            return Arrays.stream(one.getClass().getRecordComponents())
                    .flatMap(field ->
                            in(path + "." + field.getName(), valueOf(field, one), valueOf(field, other)).stream())
                    .findFirst();
        }
        if (one instanceof List<?> ones && other instanceof List<?> others) {
            return in(path + ".size", ones.size(), others.size())
                    .or(() -> IntStream.range(0, ones.size())
                            .boxed()
                            .flatMap(i -> in(path + "[" + i + "]", ones.get(i), others.get(i)).stream())
                            .findFirst());
        }
        return Optional.of((path + " is " + one + " in one and " + other + " in the other").replace('\n', ' '));
    }

    private static @Nullable Object valueOf(RecordComponent field, Object record) {
        try {
            field.getAccessor().setAccessible(true);
            return field.getAccessor().invoke(record);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("the codec has read " + field + " before", e);
        }
    }
}
