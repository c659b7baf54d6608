package dev.ems.sim.internal.trial;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.util.Map;
import java.util.stream.Collectors;

/** Matching pennies. In each turn in which "eve" and "ann" both show a coin, eve wins if the two are the same. */
final class MatchingPennies implements Game<MatchingPennies.Score, MatchingPennies.Coin> {
    record Score(int duels, int wins) {}

    /** 1 or 2, and 0 for none. */
    record Coin(int side) {}

    @Override
    public GameSpec<Score, Coin> spec() {
        return GameSpec.of("pennies", Score.class, new Coin(0));
    }

    @Override
    public Score spawn(Arrival<Score> arrival) {
        return new Score(0, 0);
    }

    @Override
    public Position position(Score score) {
        return new Position(0, 0);
    }

    @Override
    public Score move(Score score, Coin coin, Step step) {
        return score;
    }

    @Override
    public Coin deadReckon(Coin last, int missed) {
        return new Coin(0);
    }

    @Override
    public void resolve(World<Score, Coin> world) {
        Map<String, Player<Score, Coin>> showing = world.players().stream()
                .filter(player -> player.input().side() != 0)
                .collect(Collectors.toMap(Player::name, player -> player));
        Player<Score, Coin> eve = showing.get("eve");
        Player<Score, Coin> ann = showing.get("ann");
        if (eve != null && ann != null) {
            eve.setAvatar(new Score(
                    eve.avatar().duels() + 1, eve.avatar().wins() + (eve.input().equals(ann.input()) ? 1 : 0)));
        }
    }
}
