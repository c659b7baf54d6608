package dev.ems.protocol.internal.exchange;

import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.util.Optional;

/**
 * A world's scheme, with what it depends on.
 *
 * @param measuredUs the longest delay between players, one way, as the master has tuned it
 */
public record ExchangeTerms(ExchangeScheme scheme, WorldSettings settings, int measuredUs) {
    /** Until the master has measured one. */
    public static final int FIRST_DELAY_US = 100_000;

    public static final int MAX_DELAY_US = 500_000;
    /** Groups are formed on these rounds. */
    public static final int REGROUP_EVERY_ROUNDS = 4;

    /** Empty for the open exchange. A measured delay of 0 stands for none yet. */
    public static Optional<ExchangeTerms> of(WorldSettings settings, int measuredUs) {
        return ExchangeSchemes.of(settings.getExchange())
                .map(scheme -> new ExchangeTerms(scheme, settings, measuredUs == 0 ? FIRST_DELAY_US : measuredUs));
    }

    /** The length of a turn. The master does not tune the rounds of a world with turns. */
    public int roundUs() {
        return settings.getMinRoundUs();
    }

    /** How many rounds it takes to cover a time. */
    public int rounds(long us) {
        return (int) -Math.floorDiv(-us, (long) roundUs());
    }

    public int timeoutRounds() {
        return rounds(settings.getTurns().getTimeoutUs());
    }

    public int depth() {
        return scheme.depth(this);
    }

    /**
     * The zone of control, and twice the distance that avatars cover until a new group holds them: in the turns that
     * are committed already, and in those that pass while the news of the group travels.
     */
    public double zoneWithMargin() {
        int turns = depth() + rounds(2L * measuredUs) + REGROUP_EVERY_ROUNDS;
        return settings.getTurns().getZoneOfControl()
                + 2 * turns * settings.getTurns().getTopSpeed() * roundUs() / 1e6;
    }

    /** The game's interest radius, or the scheme's reach where that is further: players see whom they wait for. */
    public double interestRadius(GameSpec<?, ?> game) {
        double reach = scheme.reach(this);
        return Double.isFinite(reach) ? Math.max(reach, game.interestRadius()) : game.interestRadius();
    }
}
