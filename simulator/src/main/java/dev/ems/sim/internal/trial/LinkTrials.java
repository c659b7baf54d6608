package dev.ems.sim.internal.trial;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.DropReason;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cheat.InformationExposure;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The cheats on what is sent and received. */
final class LinkTrials {
    private LinkTrials() {}

    /** Runs one match with the cheat and one without, and compares what everyone ends up with. */
    static TrialResult withoutEffect(CheatKind kind) {
        Cheat cheat = kind.create(0);
        ScriptedCluster honest = new ScriptedCluster(2);
        ScriptedCluster attacked = new ScriptedCluster(2);
        boolean same = statesAfterAMatch(honest, CheatHooks.HONEST).equals(statesAfterAMatch(attacked, cheat));
        attacked.await("the cheat", cheat::hasCheated, 0);
        long dropped = Stream.of(DropReason.values()).mapToLong(attacked::drops).sum()
                + attacked.cluster.clients().stream()
                        .flatMap(client -> client.session().stats().drops().values().stream())
                        .mapToLong(Long::longValue)
                        .sum();
        return TrialResult.of(
                "to the referee and to peers",
                TrialResult.Outcome.NO_EFFECT.when(same),
                "%d datagrams dropped; every avatar, on the referees and in each client, is %s as in a match without the cheat",
                dropped,
                same ? "the same" : "not the same");
    }

    private static List<Object> statesAfterAMatch(ScriptedCluster sim, CheatHooks hooks) {
        List<ScriptedCluster.ScriptedPlayer> guests =
                List.of(sim.join("ann", 1), sim.join("bob", 2), sim.join("eve", 2, hooks));
        List<Object> states = new ArrayList<>();
        for (int second = 0; second < 10; second++) {
            for (ScriptedCluster.ScriptedPlayer player : guests) {
                player.speed = second % 3 - 1;
            }
            sim.run(1);
            guests.forEach(player ->
                    states.add(List.of(sim.truth(player), player.client.engine().beliefs())));
        }
        return states;
    }

    static TrialResult servedByRelay(CheatKind kind) {
        ScriptedCluster sim = new ScriptedCluster(2);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        Cheat cheat = kind.create(0);
        sim.join("eve", 2, cheat);
        sim.await("a direct link", () -> !ann.directPeers().isEmpty(), 2);
        long[] cheatedAtUs = {Long.MAX_VALUE};
        sim.cluster
                .scheduler()
                .every(
                        1000,
                        () -> cheatedAtUs[0] =
                                cheat.hasCheated() ? Math.min(cheatedAtUs[0], sim.nowUs()) : Long.MAX_VALUE);
        sim.cluster.runUntil(() -> ann.relayedAtUs > cheatedAtUs[0], 10 * ScriptedCluster.SECOND);
        // From when the first update that was held back should have arrived.
        long tookUs = ann.relayedAtUs - cheatedAtUs[0] - ScriptedCluster.DELAY_US;

        return TrialResult.of(
                "w = 6",
                TrialResult.Outcome.RELAYED.when(tookUs > 0),
                "served by the relay after %d ms",
                tookUs / 1000);
    }

    static TrialResult informationExposure() {
        ScriptedCluster sim = new ScriptedCluster(1);
        ScriptedCluster.ScriptedPlayer far = sim.join("far-away", 1);
        far.command(new ScriptedGame.Jump(400));
        sim.run(1);
        far.command(new ScriptedGame.Plant("hidden-oak"));
        ScriptedCluster.ScriptedPlayer near = sim.join("close-by", 1);
        StringBuilder read = new StringBuilder();
        Cheat cheat = new InformationExposure(body -> read.append(new String(body, StandardCharsets.ISO_8859_1)));
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1, cheat);
        Map.of(far, "their-pin", near, "their-pin", eve, "own-pin")
                .forEach((player, pin) ->
                        player.script = session -> session.send(new ScriptedGame.Pace(1), new ScriptedGame.Pin(pin)));
        sim.invariants.setCalm(true);
        sim.run(10);
        sim.await("the cheat", cheat::hasCheated, 0);
        List<String> found = Stream.of("own-pin", "close-by", "their-pin", "far-away", "hidden-oak")
                .filter(text -> read.indexOf(text) >= 0)
                .toList();
        return TrialResult.of(
                "asks for every player",
                TrialResult.Outcome.NO_EFFECT.when(
                        Collections.disjoint(found, List.of("their-pin", "far-away", "hidden-oak"))),
                "of its own secret, a neighbour's name, others' secrets, a far player's name and a far entity, %d kB of plain text hold %s",
                read.length() / 1000,
                found);
    }
}
