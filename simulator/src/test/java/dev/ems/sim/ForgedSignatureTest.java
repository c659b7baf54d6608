package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What one signature check a second guarantees, and what checking each adds. */
class ForgedSignatureTest {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void falseSignaturesMoveAnAvatarForASecondAtMostOrNotAtAll(boolean checkEach) {
        ScriptedCluster sim = new ScriptedCluster(1, settings -> settings.setCheckEveryUpdate(checkEach));
        boolean[] forging = {false};
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1, new CheatHooks() {
            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                return forging[0] && honest.run() != null ? honest.withRun(unsigned(honest.run())) : honest;
            }
        });
        sim.run(2.3);
        forging[0] = true;
        eve.speed = 1;
        sim.run(1.3);

        if (checkEach) {
            assertThat(sim.truth(eve).x()).isEqualTo(100);
        } else {
            assertThat(eve.session().ended().getNow(null)).hasMessageContaining("false signature");
        }
    }

    @Test
    void anOddUpdateWithoutASignatureIsFoundOutByTheWitnesses() {
        ScriptedCluster sim = new ScriptedCluster(2);
        sim.join("ann", 1);
        long[] oddRound = {0};
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, new CheatHooks() {
            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                SignedUpdates run = honest.run();
                if (run == null || run.newest().round() != oddRound[0]) {
                    return honest;
                }
                List<Update> updates = new ArrayList<>(run.updates());
                updates.set(
                        updates.size() - 1,
                        new Update(oddRound[0], sim.cluster.rules().inputs().encode(new ScriptedGame.Pace(5))));
                return honest.withRun(new SignedUpdates(run.previous(), updates, run.signature()));
            }
        });
        sim.run(2.3);
        oddRound[0] = sim.cluster.state().orElseThrow().round() + 4;
        sim.run(2);

        assertThat(eve.session().ended()).isDone();
        assertThat(sim.suspects("false-signature")).containsOnlyKeys("eve");
    }

    private static SignedUpdates unsigned(SignedUpdates run) {
        return new SignedUpdates(run.previous(), run.updates(), new byte[Signatures.SIGNATURE_BYTES]);
    }
}
