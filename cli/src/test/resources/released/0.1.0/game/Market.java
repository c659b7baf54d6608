import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.util.ArrayList;
import java.util.List;

/** A game written against 0.1.0. It calls withRecords twice and changes a list in place, since that release let it. */
public final class Market implements Game<Market.Trader, Market.Walk> {
    public record Trader(double x, int coins) {}

    public record Walk(double speed) {}

    public record Earn(int coins) {}

    public record Earned(String name, int coins) {}

    public record Receipts(int count) {}

    public record Forgotten() {}

    public record Book(List<Integer> entries) {
        public Book {
            entries = new ArrayList<>(entries);
        }
    }

    @Override
    public GameSpec<Trader, Walk> spec() {
        return GameSpec.of("market", Trader.class, new Walk(0))
                .withRecords(Forgotten.class)
                .withRecords(Earn.class, Earned.class, Receipts.class, Book.class);
    }

    @Override
    public Trader spawn(Arrival<Trader> arrival) {
        return arrival.saved().orElse(new Trader(arrival.random().nextDouble(10), 0));
    }

    @Override
    public Position position(Trader trader) {
        return new Position(trader.x(), 0);
    }

    @Override
    public Trader move(Trader trader, Walk walk, Step step) {
        return new Trader((trader.x() + walk.speed() * step.seconds()) % 20, trader.coins());
    }

    @Override
    public void resolve(World<Trader, Walk> world) {
        if (world.state(Book.class).isEmpty()) {
            world.setState(new Book(List.of()));
        }
        for (Player<Trader, Walk> player : world.players()) {
            for (Record command : player.commands()) {
                int coins = ((Earn) command).coins();
                if (coins < 0) {
                    throw new IllegalArgumentException("a debt");
                }
                world.state(Book.class).orElseThrow().entries().add(coins);
                player.setAvatar(new Trader(player.avatar().x(), player.avatar().coins() + coins));
                player.setSecret(new Receipts(
                        player.secret(Receipts.class).map(Receipts::count).orElse(0) + 1));
                world.broadcast(new Earned(player.name(), coins));
            }
            if (player.isNew()) {
                int total = world.state(Book.class).orElseThrow().entries().stream()
                        .mapToInt(entry -> entry)
                        .sum();
                player.tell(new Earned("everyone", total));
            }
        }
    }
}
