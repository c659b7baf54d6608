package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.Update;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What one signature check a second guarantees, and what checking each adds. */
class ChainCheckTest {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void falseSignaturesMoveAnAvatarForASecondAtMostOrNotAtAll(boolean checkEach) {
        Rig rig = new Rig(1, settings -> settings.setCheckEveryUpdate(checkEach));
        boolean[] forging = {false};
        Rig.Guest eve = rig.join("eve", 1, new Conduct() {
            @Override
            public Mpr toReferee(Mpr honest) {
                return forging[0] && honest.run() != null ? honest.withRun(unsigned(honest.run())) : honest;
            }
        });
        rig.run(2.3);
        forging[0] = true;
        eve.speed = 1;
        rig.run(1.3);

        if (checkEach) {
            assertThat(rig.truth(eve).x()).isEqualTo(100);
        } else {
            assertThat(eve.session().ended().getNow(null)).hasMessageContaining("false signature");
        }
    }

    @Test
    void anOddUpdateWithoutASignatureIsFoundOutByTheWitnesses() {
        Rig rig = new Rig(2);
        rig.join("ann", 1);
        long[] oddRound = {0};
        Rig.Guest eve = rig.join("eve", 2, new Conduct() {
            @Override
            public Mpr toReferee(Mpr honest) {
                Run run = honest.run();
                if (run == null || run.newest().round() != oddRound[0]) {
                    return honest;
                }
                List<Update> updates = new ArrayList<>(run.updates());
                updates.set(
                        updates.size() - 1,
                        new Update(oddRound[0], rig.cluster.rules().inputs().encode(new Yard.Pace(5))));
                return honest.withRun(new Run(run.previous(), updates, run.signature()));
            }
        });
        rig.run(2.3);
        oddRound[0] = rig.cluster.state().orElseThrow().round() + 4;
        rig.run(2);

        assertThat(eve.session().ended()).isDone();
        assertThat(rig.suspects("false-signature")).containsOnlyKeys("eve");
    }

    private static Run unsigned(Run run) {
        return new Run(run.previous(), run.updates(), new byte[Signatures.SIGNATURE_BYTES]);
    }
}
