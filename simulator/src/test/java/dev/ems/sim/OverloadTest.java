package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.Reason;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.trial.Rig;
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
        Rig rig = new Rig(1, settings -> Settings.withExchange(settings, exchange));
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", 1);
        Host mirror = rig.cluster.mirror("mirror-1").host();
        List<Host> hosts = switch (paused) {
            case "client" -> List.of(ann.host());
            case "mirror" -> List.of(mirror);
            default -> List.of(mirror, ann.host(), bob.host());
        };
        rig.run(2);
        for (int pause = 0; pause < 12; pause++) {
            hosts.forEach(Host::freeze);
            rig.run(pauseMs / 1000.0);
            hosts.forEach(Host::thaw);
            rig.run((awakeMs + 7 * pause) / 1000.0);
        }
        assertThat(ann.session().ended()).isNotDone();
        assertThat(bob.session().ended()).isNotDone();

        ann.speed = 1;
        rig.run(4);
        assertThat(rig.truth(ann).x()).isGreaterThan(101);
    }

    /** The players' own mirror keeps closing rounds, but cannot run them and so cannot say that a turn has closed. */
    @Test
    void pausesOfAnotherMirrorCostARelayedPlayerNoStrike() {
        Rig rig = new Rig(
                2,
                settings -> Settings.withExchange(settings, Exchange.LOCKSTEP)
                        .setRelayOnly(true)
                        .getTurnsBuilder()
                        .setTimeoutUs(400_000));
        Rig.Guest ann = rig.join("ann", 1);
        Rig.Guest bob = rig.join("bob", 1);
        Host other = rig.cluster.mirror("mirror-2").host();
        rig.run(2);
        for (int pause = 0; pause < 12; pause++) {
            other.freeze();
            rig.run(0.6);
            other.thaw();
            rig.run(0.5 + 0.007 * pause);
        }
        assertThat(List.of(ann, bob)).allSatisfy(guest -> {
            assertThat(guest.session().ended()).isNotDone();
            assertThat(rig.cluster
                            .state()
                            .orElseThrow()
                            .handOf(guest.client.playerId())
                            .getStrikes())
                    .isZero();
        });
    }

    @Test
    void fallingSilentDoesNotExcuseAPlayerWhoNeverReveals() {
        Rig rig = new Rig(1, settings -> Settings.withExchange(settings, Exchange.LOCKSTEP));
        rig.join("ann", 1);
        Cheat withholding = CheatKind.WITHHOLD_REVEAL.create(0);
        Rig.Guest eve = rig.join("eve", 1, withholding);
        rig.await("the cheat", withholding::hasCheated, 10);
        for (int pause = 0; pause < 12; pause++) {
            eve.host().freeze();
            rig.run(2.6);
            eve.host().thaw();
            rig.run(1);
        }
        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.STALLED);
    }
}
