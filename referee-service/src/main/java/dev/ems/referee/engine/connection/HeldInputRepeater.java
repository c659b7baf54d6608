package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.InputFrame;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.world.StampedMove;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a player who has signed "this input until further notice", and has fallen silent.
 *
 * <p>Silence and loss look alike, so a neighbour cannot be left to guess which rounds were held. Each start and end of a
 * hold is therefore marked as a conflict, and reaches every neighbour reliably with its correction. The player signs a
 * keep-alive now and then, and its place in the chain proves that no other move came between.
 */
final class HeldInputRepeater {
    private final GameRules<?, ?> rules;
    private @Nullable StampedMove held;
    private long heldUntilUs;
    private StampedMove.Hold pending = StampedMove.Hold.NONE;

    HeldInputRepeater(GameRules<?, ?> rules) {
        this.rules = rules;
    }

    /** A run does not follow on from the updates that have come. */
    void onGapInChain() {
        pending = held == null ? pending : StampedMove.Hold.BROKEN;
    }

    /** Takes an update that has missed its round. Returns whether it only says what has been run anyway. */
    boolean covers(Update late, long openRound) {
        if (held == null) {
            return false;
        }
        if (isSameHold(late.input())) {
            return true;
        }
        pending = pending == StampedMove.Hold.BROKEN || openRound - late.round() > Limits.RUN_UPDATES
                ? StampedMove.Hold.BROKEN
                : StampedMove.Hold.CHANGED;
        return false;
    }

    /** The move for a round that is closing, given the one that the player has signed for it. */
    @Nullable
    StampedMove stamp(@Nullable StampedMove signed, long closesAtUs, long roundUs) {
        if (signed == null) {
            held = closesAtUs <= heldUntilUs ? held : null;
            return held == null ? null : held.withHold(takePendingOr(StampedMove.Hold.CONTINUED));
        }
        boolean holds = rules.readFrame(signed.input()).holds();
        StampedMove.Hold mark = isSameHold(signed.input())
                ? StampedMove.Hold.CONTINUED
                : holds || held != null ? StampedMove.Hold.CHANGED : StampedMove.Hold.NONE;
        held = holds ? new StampedMove(signed.player(), false, signed.input(), StampedMove.NO_SECRET) : null;
        heldUntilUs = closesAtUs + Math.max(Limits.HOLD_US, 3 * roundUs);
        return signed.withHold(takePendingOr(mark));
    }

    private StampedMove.Hold takePendingOr(StampedMove.Hold usual) {
        StampedMove.Hold mark = pending == StampedMove.Hold.NONE ? usual : pending;
        pending = StampedMove.Hold.NONE;
        return mark;
    }

    private boolean isSameHold(byte[] signed) {
        InputFrame frame = rules.readFrame(signed);
        return held != null
                && frame.holds()
                && Arrays.equals(frame.input(), rules.readFrame(held.input()).input());
    }
}
