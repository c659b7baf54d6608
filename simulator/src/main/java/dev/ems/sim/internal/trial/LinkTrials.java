package dev.ems.sim.internal.trial;

import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Settings;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cheat.InformationExposure;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The cheats on what is sent and received. */
final class LinkTrials {
    private LinkTrials() {}

    /** Runs one match with the cheat and one without, and compares what everyone ends up with. */
    static Finding withoutEffect(CheatKind kind) {
        Cheat cheat = kind.create(0);
        Rig honest = new Rig(2);
        Rig attacked = new Rig(2);
        boolean same = statesAfterAMatch(honest, Conduct.HONEST).equals(statesAfterAMatch(attacked, cheat));
        long dropped = Stream.of(Drop.values()).mapToLong(attacked::drops).sum()
                + attacked.cluster.clients().stream()
                        .flatMap(client -> client.session().stats().drops().values().stream())
                        .mapToLong(Long::longValue)
                        .sum();
        return Finding.of(
                "to the referee and to peers",
                cheat.hasCheated() && same && dropped > 0,
                "%d datagrams dropped; every avatar, on the referees and in each client, is %s as in a match without the cheat",
                dropped,
                same ? "the same" : "not the same");
    }

    private static List<Object> statesAfterAMatch(Rig rig, Conduct conduct) {
        List<Rig.Guest> guests = List.of(rig.join("ann", 1), rig.join("bob", 2), rig.join("eve", 2, conduct));
        List<Object> states = new ArrayList<>();
        for (int second = 0; second < 10; second++) {
            for (Rig.Guest guest : guests) {
                guest.speed = second % 3 - 1;
            }
            rig.run(1);
            guests.forEach(guest ->
                    states.add(List.of(rig.truth(guest), guest.client.engine().beliefs())));
        }
        return states;
    }

    static Finding servedByRelay(CheatKind kind) {
        Rig rig = new Rig(2);
        Rig.Guest ann = rig.join("ann", 1);
        Cheat cheat = kind.create(0);
        rig.join("eve", 2, cheat);
        rig.await("a direct link", () -> !ann.directPeers().isEmpty(), 2);
        long[] cheatedUs = {Long.MAX_VALUE};
        rig.cluster
                .scheduler()
                .every(
                        1000,
                        () -> cheatedUs[0] = cheat.hasCheated() ? Math.min(cheatedUs[0], rig.nowUs()) : Long.MAX_VALUE);
        rig.cluster.runUntil(() -> ann.relayedUs > cheatedUs[0], 10 * Rig.SECOND);
        // From when the first update that was held back should have arrived.
        long tookUs = ann.relayedUs - cheatedUs[0] - Rig.DELAY_US;
        long allowedUs = (Settings.LINKS.getMaxSilentRounds() + 1L)
                        * rig.cluster.world().getSettings().getMinRoundUs()
                + 2 * Rig.DELAY_US;
        return Finding.of(
                "w = 6",
                tookUs > 0 && tookUs <= allowedUs,
                "served by the relay after %d ms, of %d allowed",
                tookUs / 1000,
                allowedUs / 1000);
    }

    static Finding informationExposure() {
        Rig rig = new Rig(1);
        Rig.Guest far = rig.join("far-away", 1);
        far.order(new Yard.Jump(400));
        rig.run(1);
        far.order(new Yard.Plant("hidden-oak"));
        Rig.Guest near = rig.join("close-by", 1);
        StringBuilder read = new StringBuilder();
        Cheat cheat = new InformationExposure(body -> read.append(new String(body, StandardCharsets.ISO_8859_1)));
        Rig.Guest eve = rig.join("eve", 1, cheat);
        Map.of(far, "their-pin", near, "their-pin", eve, "own-pin")
                .forEach((guest, pin) -> guest.script = session -> session.send(new Yard.Pace(1), new Yard.Pin(pin)));
        rig.invariants.setCalm(true);
        rig.run(10);
        List<String> found = Stream.of("own-pin", "close-by", "their-pin", "far-away", "hidden-oak")
                .filter(text -> read.indexOf(text) >= 0)
                .toList();
        return Finding.of(
                "asks for every player",
                cheat.hasCheated() && found.equals(List.of("own-pin", "close-by")),
                "of its own secret, a neighbour's name, others' secrets, a far player's name and a far entity, %d kB of plain text hold %s",
                read.length() / 1000,
                found);
    }
}
