package dev.ems.sim;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.util.ArrayList;
import java.util.List;

/** A game with a bug of every kind, each set off by the input or command that names it. */
class BuggyGame implements Game<BuggyGame.Hero, BuggyGame.Act> {
    private static final double NO_POSITION = 404;
    private static final double NAN_POSITION = 405;
    private static final double NO_HEALTH = 406;
    private static final double OFF_THE_MAP = 407;

    enum Bug {
        NONE,
        MOVE_NAN,
        MOVE_NULL,
        MOVE_OVERSIZED,
        MOVE_OVERFLOWS_STACK,
        MOVE_ASSERTS,
        ALLOWS_ASSERTS,
        CONSTRUCTOR_ASSERTS,
        POSITION_THROWS,
        POSITION_NAN,
        IS_ALIVE_THROWS,
        DEAD_RECKON_THROWS,
        DEAD_RECKON_NULL,
        MERGE_THROWS,
        MOVE_LEAVES_THE_MAP,
        RESOLVE_THROWS,
        RESOLVE_OVERFLOWS_STACK,
        RESOLVE_AVATAR_NAN,
        RESOLVE_SECRET_UNLISTED,
        RESOLVE_STATE_NAN,
        RESOLVE_ENTITY_AT_NAN,
        RESOLVE_EVENT_AT_NAN,
        /** Makes every later round throw for as long as the player is there. */
        CURSE,
        /** Makes every later round throw for each player. */
        DOOM
    }

    record Hero(double x, int coins, List<String> bag) {
        Hero {
            if (coins < 0) {
                throw new AssertionError("in debt");
            }
        }

        Hero at(double newX) {
            return new Hero(newX, coins, bag);
        }
    }

    record Act(double speed, Bug bug) {}

    /** A command or a secret input. It is paid in every kind of state before its bug goes off. */
    record Pay(int coins, Bug bug) {}

    /** The secret, the world's state and each entity: what has been paid. */
    record Ledger(List<Integer> payments, double ratio, boolean cursed) {
        static Ledger empty() {
            return new Ledger(new ArrayList<>(), 0, false);
        }
    }

    record Paid(int coins) {}

    private record Unlisted() {}

    @Override
    public GameSpec<Hero, Act> spec() {
        return GameSpec.of("buggy", Hero.class, new Act(0, Bug.NONE)).withRecords(Pay.class, Ledger.class, Paid.class);
    }

    @Override
    public Hero spawn(Arrival<Hero> arrival) {
        return switch (arrival.name()) {
            case "spawn-throws" -> throw new AssertionError("no such hero");
            case "spawn-null" -> null;
            case "spawn-nan" -> new Hero(Double.NaN, 0, List.of());
            case "spawn-off-the-map" -> new Hero(OFF_THE_MAP, 0, List.of());
            default -> arrival.saved().orElse(new Hero(400, 0, new ArrayList<>()));
        };
    }

    @Override
    public Position position(Hero hero) {
        if (hero.x == NO_POSITION) {
            throw new IllegalStateException("nowhere");
        }
        return new Position(hero.x == NAN_POSITION ? Double.NaN : hero.x, 0);
    }

    @Override
    public boolean allows(Hero hero, Act act) {
        if (act.bug == Bug.ALLOWS_ASSERTS) {
            throw new AssertionError("undecided");
        }
        return true;
    }

    @Override
    public Hero move(Hero hero, Act act, Step step) {
        return switch (act.bug) {
            case MOVE_NAN -> hero.at(act.speed / Math.abs(act.speed));
            case MOVE_NULL -> null;
            case MOVE_OVERSIZED -> new Hero(hero.x, hero.coins, List.of("x".repeat(40_000), "y".repeat(40_000)));
            case MOVE_OVERFLOWS_STACK -> hero.at(bottomless());
            case MOVE_ASSERTS -> throw new AssertionError("stuck");
            case CONSTRUCTOR_ASSERTS -> new Hero(hero.x, -1, hero.bag);
            case POSITION_THROWS -> hero.at(NO_POSITION);
            case POSITION_NAN -> hero.at(NAN_POSITION);
            case IS_ALIVE_THROWS -> hero.at(NO_HEALTH);
            case MOVE_LEAVES_THE_MAP -> hero.at(OFF_THE_MAP);
            default -> hero.at(hero.x + act.speed * step.seconds());
        };
    }

    @Override
    public boolean isAlive(Hero hero) {
        if (hero.x == NO_HEALTH) {
            throw new AssertionError("neither");
        }
        return true;
    }

    @Override
    public Act deadReckon(Act last, int missed) {
        if (last.bug == Bug.DEAD_RECKON_THROWS) {
            throw new AssertionError("lost");
        }
        return last.bug == Bug.DEAD_RECKON_NULL ? null : spec().idle();
    }

    @Override
    public Act merge(Act earlier, Act later) {
        if (earlier.bug == Bug.MERGE_THROWS) {
            throw new AssertionError("torn");
        }
        return later;
    }

    @Override
    public void resolve(World<Hero, Act> world) {
        for (Player<Hero, Act> player : world.players()) {
            if (player.avatar().x == OFF_THE_MAP
                    || player.secret(Ledger.class).filter(Ledger::cursed).isPresent()
                    || world.state(Ledger.class).filter(Ledger::cursed).isPresent()) {
                throw new IllegalStateException("cannot go on");
            }
            player.commands().forEach(command -> pay(world, player, (Pay) command));
            player.secretInput(Pay.class).ifPresent(pay -> pay(world, player, pay));
            setOff(player.input().bug, world, player);
        }
    }

    /** Changes the lists in place, and calls no setter for them once they exist. */
    private static void pay(World<Hero, Act> world, Player<Hero, Act> player, Pay pay) {
        if (player.secret(Ledger.class).isEmpty()) {
            player.setSecret(Ledger.empty());
        }
        if (world.state(Ledger.class).isEmpty()) {
            world.setState(Ledger.empty());
            world.addEntity(new Position(400, 0), Ledger.empty());
        }
        player.secret(Ledger.class).orElseThrow().payments.add(pay.coins);
        world.state(Ledger.class).orElseThrow().payments.add(pay.coins);
        world.entities(Ledger.class).get(0).state().payments.add(pay.coins);
        player.avatar().bag.add("receipt " + pay.coins);
        world.addEntity(new Position(400, 0), new Paid(pay.coins));
        world.broadcast(new Paid(pay.coins));
        setOff(pay.bug, world, player);
    }

    private static void setOff(Bug bug, World<Hero, Act> world, Player<Hero, Act> player) {
        switch (bug) {
            case RESOLVE_THROWS -> throw new IllegalStateException("thrown on purpose");
            case RESOLVE_OVERFLOWS_STACK -> bottomless();
            case RESOLVE_AVATAR_NAN -> player.setAvatar(player.avatar().at(Double.NaN));
            case RESOLVE_SECRET_UNLISTED -> player.setSecret(new Unlisted());
            case RESOLVE_STATE_NAN -> world.setState(new Ledger(new ArrayList<>(), Double.NaN, false));
            case RESOLVE_ENTITY_AT_NAN -> world.addEntity(new Position(Double.NaN, 0), new Paid(0));
            case RESOLVE_EVENT_AT_NAN -> world.emit(new Position(0, Double.NaN), new Paid(0));
            case CURSE -> player.setSecret(new Ledger(new ArrayList<>(), 0, true));
            case DOOM -> world.setState(new Ledger(new ArrayList<>(), 0, true));
            default -> {}
        }
    }

    @SuppressWarnings("InfiniteRecursion")
    private static int bottomless() {
        return bottomless() + 1;
    }
}
