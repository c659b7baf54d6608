package dev.ems.referee.engine.world;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A world starts from a checkpoint that another build of its game has stored. */
class CheckpointRecordsTest {
    private static final List<Class<? extends Record>> OLD = List.of(Old.Loot.class, Old.Shop.class, Old.Trap.class);
    private static final List<Class<? extends Record>> NEW = List.of(New.Loot.class, New.Shop.class);

    interface Old {
        enum Kind {
            SWORD,
            WAND
        }

        record Loot(Kind kind, int worth) {}

        record Trap() {}

        record Shop(int gold, List<Loot> stock, Kind offer, int name) {}
    }

    interface New {
        enum Kind {
            SWORD
        }

        record Loot(Kind kind, int worth) {}

        record Shop(int gold, List<Loot> stock, Kind offer, String name) {}
    }

    interface Strict {
        record Shop(int gold) {
            public Shop {
                if (gold > 10) {
                    throw new AssertionError("too rich");
                }
            }
        }
    }

    private final TestWorld old = new TestWorld(null, OLD);
    private Snapshot checkpoint;

    @BeforeEach
    void store() {
        Old.Loot wand = new Old.Loot(Old.Kind.WAND, 1);
        Old.Loot sword = new Old.Loot(Old.Kind.SWORD, 2);
        old.resolve = world -> {
            List.of(wand, sword, new Old.Trap(), wand).forEach(value -> world.addEntity(new Position(1, 2), value));
            world.setState(new Old.Shop(99, List.of(wand, sword), Old.Kind.WAND, 5));
            world.players().get(0).setSecret(wand);
        };
        old.seat(1);
        checkpoint = old.snapshot();
    }

    @Test
    void entitiesThatNoLongerFitAreSetAsideAndComeBackWithABuildThatReadsThem() {
        TestWorld changed = new TestWorld(checkpoint, NEW);
        assertThat(changed.state.entities().values())
                .<Record>map(Entity::state)
                .containsExactly(new New.Loot(New.Kind.SWORD, 2));
        assertThat(changed.state.foundingNotes())
                .anyMatch(note -> note.contains("set aside") && note.contains("WAND") && note.contains("2 times"))
                .anyMatch(note -> note.contains("no longer lists Trap"));

        changed.run();
        Snapshot later = changed.snapshots.take(
                changed.snapshots.restore(changed.snapshot()).copy());
        assertThat(new TestWorld(later, OLD).state.entities()).isEqualTo(old.state.entities());
    }

    @Test
    void theWorldsStateKeepsWhatStillFitsAndNamesTheRest() {
        TestWorld changed = new TestWorld(checkpoint, NEW);
        assertThat(changed.state.gameState())
                .isEqualTo(new New.Shop(99, List.of(new New.Loot(New.Kind.SWORD, 2)), New.Kind.SWORD, ""));
        assertThat(String.join("\n", changed.state.foundingNotes()))
                .contains("Shop.stock has lost an item", "Shop.offer starts again", "Shop.name starts again");
    }

    @Test
    void aStateThatCannotBeReadAtAllIsSetAsideToo() {
        TestWorld changed = new TestWorld(checkpoint, List.of(Strict.Shop.class));
        assertThat(changed.state.gameState()).isNull();
        assertThat(changed.state.foundingNotes()).anyMatch(note -> note.contains("too rich"));
        assertThat(new TestWorld(changed.snapshot(), OLD).state.gameState()).isEqualTo(old.state.gameState());
    }

    @Test
    void aSaveThatNoLongerFitsKeepsItsPlayerOutAndIsReported() {
        TestWorld changed = new TestWorld(null, NEW);
        changed.join().setSavedAvatar(checkpoint.getPlayers(0).getAvatar().toByteString());
        RoundOutcome outcome = changed.run();
        assertThat(outcome.admissions().get(0).refusal().getCause()).isEqualTo(Cause.AVATAR_UNREADABLE);
        assertThat(outcome.saveNotes()).singleElement().asString().contains("account 1", "WAND");
    }

    @Test
    void aSecretWhoseRecordHasGoneIsReported() {
        SavedAvatar saved = checkpoint.getPlayers(0).getAvatar().toBuilder()
                .setSecret(ByteString.copyFrom(old.rules.records().store(new Old.Trap())))
                .build();
        TestWorld changed = new TestWorld(null, NEW);
        changed.join().setSavedAvatar(saved.toByteString());
        assertThat(changed.run().saveNotes()).singleElement().asString().contains("account 1", "Trap");
        assertThat(changed.state.players()).hasSize(1);
    }

    @Test
    void aWorldThatIsFoundedOnACheckpointOfTheFirstRevisionFollowsTheCurrentOne() {
        Snapshot released = checkpoint.toBuilder().clearRulesRevision().build();
        assertThat(old.snapshots.restore(released).rulesRevision()).isEqualTo(RulesRevision.FIRST);
        assertThat(new TestWorld(released, OLD).state.rulesRevision()).isEqualTo(RulesRevision.CURRENT);
    }
}
