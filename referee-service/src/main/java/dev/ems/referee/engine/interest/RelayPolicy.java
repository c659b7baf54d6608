package dev.ems.referee.engine.interest;

import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.Map;

/**
 * Which players nobody may hear from directly.
 *
 * <p>A player who keeps its updates from its referee is dead-reckoned there, and its peers are corrected again and again.
 * That proves nothing, since a bad link looks the same, but in both cases the relay shows the truth and a direct link does
 * not. Corrections that the game causes do not count, because the relay would not spare them. Every mirror runs the same
 * rounds, and so comes to the same result without being told.
 */
final class RelayPolicy {
    /** A second is bad if this share of its rounds had no update in time. */
    private static final int BAD_PERCENT = 20;
    /** Of the last eight. A failover makes up to four bad, and must not cost a player its links. */
    private static final int BAD_SECONDS = 5;

    private static final class Misses {
        int thisSecond;
        boolean brokeHold;
        /** One bit for each of the last eight seconds, set if it was bad. */
        int badSeconds;
    }

    private final Map<Integer, Misses> misses = new HashMap<>();
    private final Map<Integer, Long> relayedUntilUs = new HashMap<>();
    private final WorldState<?, ?> state;
    private int roundsThisSecond;

    RelayPolicy(WorldState<?, ?> state) {
        this.state = state;
    }

    /** Call after each round. Under an exchange nothing is dead-reckoned, so no round counts as missed. */
    void ran() {
        if (state.settings().getExchange() == Exchange.OPEN) {
            for (PlayerState<?, ?> player : state.players()) {
                if (!player.movedInTime()) {
                    misses.computeIfAbsent(player.id(), unused -> new Misses()).thisSecond++;
                }
                if (player.brokeHold()) {
                    misses.computeIfAbsent(player.id(), unused -> new Misses()).brokeHold = true;
                }
            }
        }
        roundsThisSecond++;
        if (worldUs() / 1_000_000 != state.schedule().closesAtUs(state.round() + 1) / 1_000_000) {
            closeSecond();
        }
    }

    private void closeSecond() {
        misses.forEach((player, missed) -> {
            boolean bad = missed.brokeHold || missed.thisSecond * 100 >= BAD_PERCENT * roundsThisSecond;
            // A hold hides the rounds that were missed, so a broken one counts as three seconds. Two are then enough.
            missed.badSeconds =
                    (missed.brokeHold ? missed.badSeconds << 3 | 7 : missed.badSeconds << 1 | (bad ? 1 : 0)) & 0xff;
            missed.thisSecond = 0;
            missed.brokeHold = false;
            if (bad && Integer.bitCount(missed.badSeconds) >= BAD_SECONDS) {
                relay(player);
            }
        });
        roundsThisSecond = 0;
        misses.values().removeIf(missed -> missed.badSeconds == 0);
        relayedUntilUs
                .entrySet()
                .removeIf(order -> order.getValue() < worldUs() || state.player(order.getKey()) == null);
    }

    /** Ends a player's direct links for the links' retry delay. */
    void relay(int player) {
        relayedUntilUs.put(player, worldUs() + state.settings().getLinks().getRetryUs());
    }

    boolean isRelayed(int player) {
        return !relayedUntilUs.isEmpty() && relayedUntilUs.containsKey(player);
    }

    private long worldUs() {
        return state.schedule().closesAtUs(state.round());
    }
}
