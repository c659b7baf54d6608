package dev.ems.examples.cards;

import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.game.CommandGame;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Thinks for a few seconds when its turn comes, and lays any card. Call it once a round. */
public final class CardsBot implements Consumer<Session<Cards.Seat, CommandGame.NoInput>> {
    private final RandomGenerator random;
    private CompletableFuture<Void> laid = CompletableFuture.completedFuture(null);
    private int roundsToThink;

    public CardsBot(RandomGenerator random) {
        this.random = random;
        this.roundsToThink = random.nextInt(40, 120);
    }

    @Override
    public void accept(Session<Cards.Seat, CommandGame.NoInput> session) {
        session.events();
        View<Cards.Seat> view = session.view();
        boolean ownTurn = view.entities().stream()
                .anyMatch(entity -> entity.state() instanceof Cards.Table table
                        && table.turn() == view.self().id());
        if (ownTurn && laid.isDone() && --roundsToThink <= 0) {
            roundsToThink = random.nextInt(40, 120);
            view.secret(Cards.Hand.class)
                    .map(Cards.Hand::cards)
                    .ifPresent(
                            cards -> laid = session.command(new Cards.Play(cards.get(random.nextInt(cards.size())))));
        }
    }
}
