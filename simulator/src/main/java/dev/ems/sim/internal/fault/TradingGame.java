package dev.ems.sim.internal.fault;

import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.World;
import dev.ems.sim.internal.trial.ScriptedGame;

/** The scripted game with gems, which players give to each other and keep in the world's chest. No rule makes or destroys one. */
public class TradingGame extends ScriptedGame {
    public static final Purse FIRST_PURSE = new Purse(100, 0);

    /** The secret. */
    public record Purse(int gems, int purchases) {}

    /** The world's state. */
    public record Chest(int gems) {}

    /** A command that gives gems to another player, if there is one. */
    public record Give(int gems) {}

    /** A command that puts gems into the chest or, below zero, takes them out. */
    public record Deposit(int gems) {}

    /** A command that counts a purchase. */
    public record Buy() {}

    @Override
    public GameSpec<Walker, Pace> spec() {
        return super.spec().withRecords(Purse.class, Chest.class, Give.class, Deposit.class, Buy.class);
    }

    @Override
    public void resolve(World<Walker, Pace> world) {
        super.resolve(world);
        for (Player<Walker, Pace> player : world.players()) {
            for (Record command : player.commands()) {
                if (command instanceof Give give) {
                    world.players().stream()
                            .filter(other -> other.id() != player.id())
                            .findFirst()
                            .ifPresent(other -> {
                                add(player, -give.gems(), 0);
                                add(other, give.gems(), 0);
                                other.tell(give);
                            });
                } else if (command instanceof Deposit deposit) {
                    add(player, -deposit.gems(), 0);
                    world.setState(
                            new Chest(world.state(Chest.class).map(Chest::gems).orElse(0) + deposit.gems()));
                } else if (command instanceof Buy) {
                    add(player, 0, 1);
                }
            }
        }
    }

    private static void add(Player<Walker, Pace> player, int gems, int purchases) {
        Purse purse = player.secret(Purse.class).orElse(FIRST_PURSE);
        player.setSecret(new Purse(purse.gems() + gems, purse.purchases() + purchases));
    }
}
