package dev.ems.protocol.internal.codec;

import dev.ems.game.GameSpec;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a game can opt in to. A client and a world must have the same ones, and a hello names them by their places here. */
public enum Ability {
    SMOOTHING(null),
    MOTION(null),
    REWIND("rewinds, and a turn has no round to rewind to"),
    PREDICTION("predicts with its peers' inputs, which an exchange hides until their turn"),
    VISIBILITY("hides players, and a turn's group would show who is near"),
    IDLE_SILENCE("lets idle players fall silent, and a turn waits for every move");

    private final @Nullable String whyNotWithTurns;

    Ability(@Nullable String whyNotWithTurns) {
        this.whyNotWithTurns = whyNotWithTurns;
    }

    static Set<Ability> of(GameSpec<?, ?> spec) {
        Set<Ability> used = EnumSet.allOf(Ability.class);
        used.removeIf(ability -> !ability.isUsedBy(spec));
        return used;
    }

    private boolean isUsedBy(GameSpec<?, ?> spec) {
        return switch (this) {
            case SMOOTHING -> spec.teleportDistance().isPresent();
            case MOTION ->
                spec.records().stream().anyMatch(type -> spec.motion(type).isPresent());
            case REWIND -> !spec.rewind().isZero();
            case PREDICTION -> spec.prediction().isPresent();
            case VISIBILITY -> spec.visibility().isPresent();
            case IDLE_SILENCE -> spec.idleSilence();
        };
    }

    Optional<String> whyNotWithTurns() {
        return Optional.ofNullable(whyNotWithTurns);
    }

    @SuppressWarnings("EnumOrdinal") // New ones go at the end.
    int bit() {
        return 1 << ordinal();
    }
}
