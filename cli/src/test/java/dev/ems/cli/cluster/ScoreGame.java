package dev.ems.cli.cluster;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.time.Duration;
import java.util.concurrent.Semaphore;

/** Everyone stands within sight of everyone else. A secret input becomes the secret, and a command adds to the score. */
public final class ScoreGame implements Game<ScoreGame.Keeper, ScoreGame.Pace> {
    /** Points at which the game breaks. */
    static final int THROW = -1;

    static final int HANG = -2;
    /** Every round takes longer than it should, while the player has this score. */
    static final int CRAWL = -3;

    /** Every game that is loaded in this JVM stops throwing once this is set. */
    static volatile boolean mended;

    static final int PARCEL_BYTES = 60_000;

    public record Keeper(double x, int score) {}

    public record Pace(double speed) {}

    public record Code(String text) {}

    public record Earn(int points) {}

    /** Sends the players of this name a large event. */
    public record Post(String to) {}

    private final int version;

    public ScoreGame() {
        this(1);
    }

    ScoreGame(int version) {
        this.version = version;
    }

    @Override
    public GameSpec<Keeper, Pace> spec() {
        return GameSpec.of("vault", Keeper.class, new Pace(0))
                .withVersion(version)
                .withRecords(Code.class, Earn.class, Post.class);
    }

    @Override
    public Keeper spawn(Arrival<Keeper> arrival) {
        return arrival.saved().orElse(new Keeper(0, 0));
    }

    @Override
    public Position position(Keeper keeper) {
        return new Position(keeper.x(), 0);
    }

    @Override
    public Keeper move(Keeper keeper, Pace pace, Step step) {
        return new Keeper((keeper.x() + pace.speed() * step.seconds()) % 40, keeper.score());
    }

    @Override
    public void resolve(World<Keeper, Pace> world) {
        if (world.state(Earn.class).isPresent() && !mended) {
            throw new IllegalStateException("thrown on purpose");
        }
        for (Player<Keeper, Pace> player : world.players()) {
            if (player.avatar().score() == CRAWL) {
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(70));
            }
            player.secretInput(Code.class).ifPresent(player::setSecret);
            for (Record command : player.commands()) {
                if (command.equals(new Earn(THROW))) {
                    // From the next round on, so that the failure cannot be pinned on this command.
                    world.setState(command);
                    continue;
                } else if (command.equals(new Earn(HANG))) {
                    new Semaphore(0).acquireUninterruptibly();
                } else if (command instanceof Post post) {
                    world.players().stream()
                            .filter(other -> other.name().equals(post.to()))
                            .forEach(other -> other.tell(new Code("x".repeat(PARCEL_BYTES))));
                    continue;
                }
                player.setAvatar(new Keeper(player.avatar().x(), player.avatar().score() + ((Earn) command).points()));
            }
        }
    }
}
