package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.Reason;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A machine that stops or crawls holds turns up, but that is no reason to remove its player. */
class OverloadTest {
    @ParameterizedTest
    @CsvSource({
        "LOCKSTEP, client, 2600, 1000",
        "LOCKSTEP, client, 2300, 300",
        "LOCKSTEP, mirror, 2200, 700",
        "LOCKSTEP, all, 2400, 500",
        "PIPELINED, client, 2600, 1000",
        "SEMI_LOCK, client, 2600, 1000",
        "SEMI_LOCK, mirror, 2400, 700"
    })
    void pausesRemoveNobody(Exchange exchange, String paused, int pauseMs, int awakeMs) {
        ScriptedCluster sim = new ScriptedCluster(1, settings -> WorldSettingsRules.withExchange(settings, exchange));
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 1);
        SimHost mirror = sim.cluster.mirror("mirror-1").host();
        List<SimHost> hosts = switch (paused) {
            case "client" -> List.of(ann.host());
            case "mirror" -> List.of(mirror);
            default -> List.of(mirror, ann.host(), bob.host());
        };
        sim.run(2);
        for (int pause = 0; pause < 12; pause++) {
            hosts.forEach(SimHost::freeze);
            sim.run(pauseMs / 1000.0);
            hosts.forEach(SimHost::thaw);
            sim.run((awakeMs + 7 * pause) / 1000.0);
        }
        assertThat(ann.session().ended()).isNotDone();
        assertThat(bob.session().ended()).isNotDone();

        ann.speed = 1;
        sim.run(4);
        assertThat(sim.truth(ann).x()).isGreaterThan(101);
    }

    /** The players' own mirror keeps closing rounds, but cannot run them and so cannot say that a turn has closed. */
    @Test
    void pausesOfAnotherMirrorCostARelayedPlayerNoStrike() {
        ScriptedCluster sim = new ScriptedCluster(
                2,
                settings -> WorldSettingsRules.withExchange(settings, Exchange.LOCKSTEP)
                        .setRelayOnly(true)
                        .getTurnsBuilder()
                        .setTimeoutUs(400_000));
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 1);
        SimHost other = sim.cluster.mirror("mirror-2").host();
        sim.run(2);
        for (int pause = 0; pause < 12; pause++) {
            other.freeze();
            sim.run(0.6);
            other.thaw();
            sim.run(0.5 + 0.007 * pause);
        }
        assertThat(List.of(ann, bob)).allSatisfy(player -> {
            assertThat(player.session().ended()).isNotDone();
            assertThat(sim.cluster
                            .state()
                            .orElseThrow()
                            .turnsOf(player.client.playerId())
                            .getStrikes())
                    .isZero();
        });
    }

    @Test
    void fallingSilentDoesNotExcuseAPlayerWhoNeverReveals() {
        ScriptedCluster sim =
                new ScriptedCluster(1, settings -> WorldSettingsRules.withExchange(settings, Exchange.LOCKSTEP));
        sim.join("ann", 1);
        Cheat withholding = CheatKind.WITHHOLD_REVEAL.create(0);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1, withholding);
        sim.await("the cheat", withholding::hasCheated, 10);
        for (int pause = 0; pause < 12; pause++) {
            eve.host().freeze();
            sim.run(2.6);
            eve.host().thaw();
            sim.run(1);
        }
        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.STALLED);
    }
}
