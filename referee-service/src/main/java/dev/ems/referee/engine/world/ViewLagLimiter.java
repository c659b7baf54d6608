package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.ViewLag;
import org.jspecify.annotations.Nullable;

/**
 * Holds a player's claim about its view to what an honest client could have seen.
 *
 * <p>A bound alone would let a cheater pick the best past moment for each shot. But an honest client's drawing delays change
 * slowly, and only the frame within the round is free. So each delay follows the claims at a limited rate, and never aims
 * past the game's bound or the delay that the player's mirror has measured.
 */
final class ViewLagLimiter {
    private ViewLagLimiter() {}

    static @Nullable ViewLag limit(
            GameRules<?, ?> rules, WorldState<?, ?> state, PlayerState<?, ?> player, StampedMove move) {
        ViewLag claim = rules.readFrame(move.input()).lag();
        ViewLag held = player.viewLag;
        if (claim == null) {
            return held == null ? null : new ViewLag(0, held.neighbourMs(), held.entityMs());
        }
        int limitMs = (int) Math.min(move.lagLimitMs(), rules.spec().rewind().toMillis());
        int roundMs = state.schedule.lengthUs(state.round) / 1000;
        int frameMs = Math.min(claim.frameMs(), roundMs + ViewLag.FRAME_MS);
        int neighbourMs = Math.min(claim.neighbourMs(), limitMs);
        int entityMs = Math.min(claim.entityMs(), limitMs);
        if (held == null) {
            return new ViewLag(frameMs, neighbourMs, entityMs);
        }
        // Silence earns no larger step, or a cheater would drop a few updates before each shot.
        int stepMs = (int) Math.ceil(ViewLag.MAX_DRIFT * roundMs);
        return new ViewLag(
                frameMs, towards(held.neighbourMs(), neighbourMs, stepMs), towards(held.entityMs(), entityMs, stepMs));
    }

    private static int towards(int from, int to, int step) {
        return Math.max(from - step, Math.min(from + step, to));
    }
}
