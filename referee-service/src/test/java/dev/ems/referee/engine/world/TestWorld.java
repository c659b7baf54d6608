package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Join;
import dev.ems.protocol.internal.proto.PlayerCommand;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A world's state on one mirror, whose buckets a test writes, and whose {@code resolve} it supplies. */
final class TestWorld {
    record Pack(List<String> items) {}

    /** Adds so many characters to the pack, in place. */
    record Stuff(int characters) {}

    record Order(int code) {}

    record Crate(String content) {}

    final GameRules<Pack, Stuff> rules;
    final SnapshotCodec<Pack, Stuff> snapshots;
    WorldState<Pack, Stuff> state;
    Consumer<World<Pack, Stuff>> resolve = world -> {};
    int resolves;

    private final Map<Integer, Long> sentCommands = new HashMap<>();
    private final Batch.Builder batch = Batch.newBuilder().setMember(1);
    private final WireWriter moves = new WireWriter();
    private long lastAccount;

    TestWorld() {
        this(null, List.of(Order.class, Crate.class, Pack.class));
    }

    TestWorld(Snapshot checkpoint, List<Class<? extends Record>> records) {
        rules = new GameRules<>(new Game<Pack, Stuff>() {
            @Override
            public GameSpec<Pack, Stuff> spec() {
                GameSpec<Pack, Stuff> spec = GameSpec.of("test", Pack.class, new Stuff(0));
                for (Class<? extends Record> type : records) {
                    spec = spec.withRecords(type);
                }
                return spec;
            }

            @Override
            public Pack spawn(Arrival<Pack> arrival) {
                return arrival.saved().orElse(new Pack(new ArrayList<>()));
            }

            @Override
            public Position position(Pack pack) {
                return new Position(0, 0);
            }

            @Override
            public Pack move(Pack pack, Stuff stuff, Step step) {
                if (stuff.characters > 0) {
                    pack.items.add("x".repeat(stuff.characters));
                }
                return pack;
            }

            @Override
            public void resolve(World<Pack, Stuff> world) {
                resolves++;
                resolve.accept(world);
            }
        });
        snapshots = new SnapshotCodec<>(rules);
        state = snapshots.found(checkpoint, WorldSettingsRules.defaults("test").build(), 1, List.of());
    }

    /** Puts an action into the next bucket. */
    Action.Builder action() {
        return batch.addActionsBuilder();
    }

    /** Seats players, whose ids count from 1. */
    void seat(int count) {
        for (int i = 0; i < count; i++) {
            join().setHearsOfFailedCommands(true);
        }
        run();
    }

    /** Puts a new account's join into the next bucket. */
    Join.Builder join() {
        lastAccount++;
        TicketBody ticket = TicketBody.newBuilder()
                .setAccount(lastAccount)
                .setSession(lastAccount)
                .setSeat(1)
                .setName("player-" + lastAccount)
                .build();
        return batch.addActionsBuilder()
                .getJoinBuilder()
                .setTicket(Ticket.newBuilder().setBody(ticket.toByteString()))
                .setAttempt(1);
    }

    void command(int player, int code) {
        batch.addActionsBuilder()
                .setCommand(PlayerCommand.newBuilder()
                        .setPlayer(player)
                        .setCommand(Command.newBuilder()
                                .setNumber(sentCommands.merge(player, 1L, Long::sum))
                                .setValue(ByteString.copyFrom(rules.records().encode(new Order(code))))));
    }

    void input(int player, int characters) {
        new StampedMove(player, false, rules.inputs().encode(new Stuff(characters)), StampedMove.NO_SECRET)
                .write(moves);
    }

    RoundOutcome run() {
        List<Batch> bucket = List.of(
                batch.setRound(state.round() + 1).setMoves(moves.toByteString()).build());
        batch.clearActions();
        moves.clear();
        RoundOutcome outcome = new BucketRunner<>(rules, ByteString.copyFromUtf8("dice")).run(state, bucket);
        snapshots.advanceHash(state);
        return outcome;
    }

    Snapshot snapshot() {
        return snapshots.take(state);
    }
}
