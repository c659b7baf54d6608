package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.InvalidCommand;
import dev.ems.sim.internal.cheat.Speed;
import dev.ems.sim.internal.cheat.SuppressUpdate;
import dev.ems.sim.internal.cheat.Timestamp;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** The cheats on when and how a player moves. */
final class MoveTrials {
    private MoveTrials() {}

    static Finding timestamp(String form, Consumer<WorldSettings.Builder> synchronisation) {
        Rig rig = new Rig(2, synchronisation);
        Yard.Pace dodge = new Yard.Pace(0, false, true);
        byte[] dodgeBytes = rig.cluster.rules().inputs().encode(dodge);
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest wary = rig.join("wary", 2);
        wary.script = session -> session.send(dodge);
        Rig.Guest eve = rig.join("eve", 2, new Timestamp(dodgeBytes));
        rig.run(4);
        Set<Long> signedDodges = new HashSet<>();
        List<Long> stampedDodges = new ArrayList<>();
        List<Long> shots = new ArrayList<>();
        rig.cluster.observe(new Observer() {
            @Override
            public void signed(Author author, Update update) {
                if (author.session() == eve.client.sessionId() && Arrays.equals(update.input(), dodgeBytes)) {
                    signedDodges.add(update.round());
                }
            }

            @Override
            public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, Outcome outcome) {
                outcome.emissions().forEach(hit -> shots.add(state.round()));
                if (requireNonNull(state.player(eve.client.playerId())).input().equals(dodge)) {
                    stampedDodges.add(state.round());
                }
            }
        });
        ann.session().send(new Yard.Pace(0, true, false));
        ann.script = session -> ann.script = null;
        rig.run(3);
        long shot = shots.get(0);
        return Finding.of(
                form,
                signedDodges.contains(shot)
                        && rig.truth(eve).coins() == -1
                        && rig.truth(wary).coins() == 0,
                "it signs a dodge for the round of the shot; its first dodge is stamped %d rounds after that, and it takes %d hit; one who dodged in time takes %d",
                stampedDodges.get(0) - shot,
                -rig.truth(eve).coins(),
                -rig.truth(wary).coins());
    }

    static Finding suppressUpdate() {
        Rig rig = new Rig(2);
        rig.join("ann", 1);
        Cheat cheat = new SuppressUpdate();
        Rig.Guest eve = rig.join("eve", 2, cheat);
        eve.speed = 2;
        rig.await("the cheat", cheat::hasCheated, 10);
        double distance = walked(rig, eve);
        rig.invariants.finish();
        return Finding.of(
                "5 rounds in 20",
                Math.abs(distance - 20) < 0.01,
                "it signs 15 units of walking in 10 s, and has gone the dead-reckoned %.2f",
                distance);
    }

    static Finding invalidCommand() {
        Rig rig = new Rig(2);
        Cheat cheat = new InvalidCommand();
        Rig.Guest eve = rig.join("eve", 2, cheat);
        eve.speed = 2;
        rig.await("the cheat", cheat::hasCheated, 10);
        eve.order(new Yard.Pay(1000));
        rig.run(0.5);
        double distance = walked(rig, eve);
        long inputs = rig.cluster.mirror("mirror-2").metrics().activity().get(RefereeMetrics.Activity.REFUSED_INPUTS);
        long commands = rig.count(RefereeMetrics.Activity.REFUSED_COMMANDS);
        return Finding.of(
                "out of range, and unreadable",
                distance == 0 && commands == 1 && rig.truth(eve).coins() == 0,
                "%d inputs and %d command refused; it has moved %.2f units",
                inputs,
                commands,
                distance);
    }

    static Finding speed() {
        Rig rig = new Rig(2);
        Rig.Guest ann = rig.join("ann", 1);
        Cheat cheat = new Speed();
        Rig.Guest eve = rig.join("eve", 2, cheat);
        ann.speed = Yard.TOP_SPEED;
        eve.speed = Yard.TOP_SPEED;
        rig.await("the cheat", cheat::hasCheated, 10);
        double before = rig.truth(ann).x();
        double distance = walked(rig, eve);
        double honest = rig.truth(ann).x() - before;
        return Finding.of(
                "twice the clock",
                distance <= honest && rig.drops(Drop.EARLY) > 0,
                "%.1f units in 10 s, against an honest %.1f; %d updates dropped as early",
                distance,
                honest,
                rig.drops(Drop.EARLY));
    }

    /** How far a player goes in the next ten seconds. */
    private static double walked(Rig rig, Rig.Guest guest) {
        double before = rig.truth(guest).x();
        rig.run(10);
        return rig.truth(guest).x() - before;
    }
}
