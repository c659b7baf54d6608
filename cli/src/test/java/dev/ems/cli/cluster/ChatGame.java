package dev.ems.cli.cluster;

import dev.ems.game.Arrival;
import dev.ems.game.Entity;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;

/** Everyone stands on one spot, hears all that is said, and sees every stall. */
public final class ChatGame implements Game<ChatGame.Visitor, ChatGame.Idle> {
    private static final Position CENTRE = new Position(0, 0);

    public record Visitor(int unused) {}

    public record Idle(int unused) {}

    /** Has everyone told the text so many times. */
    public record Say(String text, int times) {}

    public record Said(String text) {}

    public record Build(int stalls, int bytes) {}

    /** Changes every stall in each of the next rounds. */
    public record Repaint(int rounds) {}

    public record Stall(String goods, int coats) {}

    @Override
    public GameSpec<Visitor, Idle> spec() {
        return GameSpec.of("plaza", Visitor.class, new Idle(0))
                .withRecords(Say.class, Said.class, Build.class, Repaint.class, Stall.class);
    }

    @Override
    public Visitor spawn(Arrival<Visitor> arrival) {
        return new Visitor(0);
    }

    @Override
    public Position position(Visitor visitor) {
        return CENTRE;
    }

    @Override
    public Visitor move(Visitor visitor, Idle idle, Step step) {
        return visitor;
    }

    @Override
    public void resolve(World<Visitor, Idle> world) {
        for (Player<Visitor, Idle> player : world.players()) {
            player.commands().forEach(command -> obey(command, world));
        }
        int rounds = world.state(Repaint.class).map(Repaint::rounds).orElse(0);
        if (rounds > 0) {
            world.setState(new Repaint(rounds - 1));
            for (Entity<Stall> stall : world.entities(Stall.class)) {
                world.setEntity(
                        stall.id(),
                        CENTRE,
                        new Stall(stall.state().goods(), stall.state().coats() + 1));
            }
        }
    }

    private static void obey(Record command, World<Visitor, Idle> world) {
        if (command instanceof Say say) {
            for (int i = 0; i < say.times(); i++) {
                world.broadcast(new Said(say.text()));
            }
        } else if (command instanceof Build build) {
            Stall stall = new Stall("x".repeat(build.bytes()), 0);
            for (int i = 0; i < build.stalls(); i++) {
                world.addEntity(CENTRE, stall);
            }
        } else if (command instanceof Repaint) {
            world.setState(command);
        }
    }
}
