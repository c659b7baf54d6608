package dev.ems.sim.internal.run;

import dev.ems.client.Session;
import dev.ems.game.Game;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.LinkConditions;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * Everything that decides a run.
 *
 * @param durationUs how long is measured, once all have joined and settled
 */
public record Scenario<A extends Record, I extends Record>(
        Game<A, I> game,
        WorldSettings settings,
        Layout layout,
        Conditions conditions,
        Cast<A, I> cast,
        long durationUs,
        long seed) {
    /**
     * Where hosts stand.
     *
     * @param sites the places that players are spread over, each joining its nearest mirror. With none, they are spread evenly over the mirrors
     * @param mirrorSites one for each mirror; the first also has the master, the auth service and the database
     */
    public record Layout(DelayModel geography, List<String> sites, List<Integer> mirrorSites) {
        public static Layout uniform(int mirrors, long peerUs, long mirrorUs, long linkUs) {
            return new Layout(
                    new DelayModel.Uniform(peerUs, mirrorUs, linkUs), List.of(), Collections.nCopies(mirrors, 0));
        }
    }

    /**
     * What goes wrong.
     *
     * @param blocked the share of directions between two players that carry nothing
     * @param driftPpm each clock runs fast or slow by up to this
     */
    public record Conditions(LinkConditions peers, LinkConditions mirrors, double blocked, double driftPpm) {
        public static final Conditions CALM = new Conditions(LinkConditions.CALM, LinkConditions.CALM, 0, 0);
    }

    /**
     * Who plays.
     *
     * @param bot makes one player's play, which is called each round
     * @param realSignatures Ed25519, and not its cheap stand-in. Cheaters always get it
     */
    public record Cast<A extends Record, I extends Record>(
            int players,
            int cheaters,
            CheatKind cheat,
            Function<RandomGenerator, Consumer<Session<A, I>>> bot,
            boolean realSignatures) {
        public Cast {
            realSignatures = realSignatures || cheaters > 0;
        }

        public static <A extends Record, I extends Record> Cast<A, I> honest(
                int players, Function<RandomGenerator, Consumer<Session<A, I>>> bot) {
            return new Cast<>(players, 0, CheatKind.INCONSISTENCY, bot, false);
        }
    }

    SimCluster<A, I> cluster() {
        SimCluster<A, I> cluster = new SimCluster<>(
                game,
                settings,
                cast.realSignatures ? Ed25519.SCHEME : new CheapSignatures(),
                layout.geography,
                layout.mirrorSites.get(0),
                conditions.driftPpm,
                seed);
        layout.mirrorSites.forEach(cluster::addMirror);
        cluster.network().setBlockedShare(conditions.blocked);
        return cluster;
    }
}
