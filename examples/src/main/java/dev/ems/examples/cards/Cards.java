package dev.ems.examples.cards;

import dev.ems.game.Arrival;
import dev.ems.game.CommandGame;
import dev.ems.game.Entity;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.World;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Each player in turn lays a card from a secret hand, and the highest takes the trick. */
public final class Cards implements CommandGame<Cards.Seat> {
    private static final int HAND = 5;
    private static final int RANKS = 13;

    /** What everyone knows of a player. */
    public record Seat(int tricks) {}

    /** A player's secret. */
    public record Hand(List<Integer> cards) {}

    /** The one command. */
    public record Play(int card) {}

    /** A card on the table. */
    public record Laid(int player, int card) {}

    /** An entity, so that everyone sees it. {@code turn} is a player's id, or 0 while the table waits for a second player. */
    public record Table(int turn, List<Laid> trick) {}

    /** An event: this card has taken a trick. */
    public record Taken(Laid highest) {}

    @Override
    public GameSpec<Seat, CommandGame.NoInput> spec() {
        return GameSpec.ofCommands("cards", Seat.class).withRecords(Hand.class, Play.class, Table.class, Taken.class);
    }

    @Override
    public Seat spawn(Arrival<Seat> arrival) {
        return arrival.saved().orElse(new Seat(0));
    }

    @Override
    public void resolve(World<Seat, CommandGame.NoInput> world) {
        if (world.entities(Table.class).isEmpty()) {
            world.addEntity(EVERYWHERE, new Table(0, List.of()));
        }
        Entity<Table> table = world.entities(Table.class).get(0);
        List<Laid> trick = new ArrayList<>(table.state().trick);
        for (Player<Seat, CommandGame.NoInput> player : world.players()) {
            List<Integer> hand =
                    new ArrayList<>(player.secret(Hand.class).map(Hand::cards).orElse(List.of()));
            if (player.id() == table.state().turn
                    && !player.commands().isEmpty()
                    && player.commands().get(0) instanceof Play play
                    && hand.remove((Integer) play.card)) {
                trick.add(new Laid(player.id(), play.card));
            }
            player.setSecret(new Hand(
                    hand.isEmpty()
                            ? world.random().ints(HAND, 1, RANKS + 1).boxed().toList()
                            : hand));
        }
        if (!trick.isEmpty() && nextTurn(world, trick) == 0) {
            award(world, Collections.max(trick, Comparator.comparingInt(Laid::card)));
            trick.clear();
        }
        world.setEntity(
                table.id(), EVERYWHERE, new Table(world.players().size() < 2 ? 0 : nextTurn(world, trick), trick));
    }

    /** Of those who have yet to lay a card, the one who sat down first. 0 if all have. */
    private static int nextTurn(World<Seat, CommandGame.NoInput> world, List<Laid> trick) {
        return world.players().stream()
                .mapToInt(Player::id)
                .filter(id -> trick.stream().noneMatch(laid -> laid.player == id))
                .min()
                .orElse(0);
    }

    private static void award(World<Seat, CommandGame.NoInput> world, Laid highest) {
        world.players().stream()
                .filter(player -> player.id() == highest.player)
                .forEach(winner -> winner.setAvatar(new Seat(winner.avatar().tricks + 1)));
        world.broadcast(new Taken(highest));
    }
}
