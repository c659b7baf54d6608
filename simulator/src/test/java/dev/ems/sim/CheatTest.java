package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cheat.Ghost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import dev.ems.sim.internal.trial.TrialResult;
import dev.ems.sim.internal.trial.TrialResult.Outcome;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What each known cheat must come to. */
class CheatTest {
    private static List<TrialResult> tryOut(CheatKind cheat, Outcome... outcomes) {
        List<TrialResult> results = TrialResult.tryOut(cheat);
        assertThat(results)
                .as("%s", results)
                .map(TrialResult::outcome)
                .isNotEmpty()
                .containsOnly(outcomes);
        return results;
    }

    private static double figure(TrialResult result, int index) {
        return ((Number) result.figures().get(index)).doubleValue();
    }

    @Test
    void everyCheatHasATestHere() {
        Set<String> tested = Stream.of(getClass().getDeclaredMethods())
                .flatMap(method -> Stream.ofNullable(method.getAnnotation(EnumSource.class)))
                .flatMap(source -> Stream.of(source.names()))
                .collect(Collectors.toSet());
        assertThat(tested)
                .containsAll(Stream.of(CheatKind.values()).map(CheatKind::name).toList());
    }

    @ParameterizedTest
    @EnumSource(names = "INCONSISTENCY")
    void twoUpdatesForARoundConvictAndThePeersAreCorrected(CheatKind cheat) {
        assertThat(tryOut(cheat, Outcome.CONVICTED)).allMatch(result -> figure(result, 1) > 0);
    }

    @ParameterizedTest
    @EnumSource(names = {"FALSE_REVEAL", "HIT_AND_RUN"})
    void twoSignedStoriesConvict(CheatKind cheat) {
        tryOut(cheat, Outcome.CONVICTED);
    }

    @ParameterizedTest
    @EnumSource(names = "GHOST")
    void aGhostIsConvictedIfItForksAndIsNeverDrawnFarOff(CheatKind cheat) {
        // A direct link may be silent for w rounds, and an honest peer is drawn two more from the referees' last.
        double maxError = (WorldSettingsRules.LINKS.getMaxSilentRounds() + 2) * 0.05 * ScriptedGame.TOP_SPEED;
        List<TrialResult> results = tryOut(cheat, Outcome.CONVICTED, Outcome.RELAYED);
        assertThat(results)
                .map(result -> result.outcome() == Outcome.CONVICTED)
                .isEqualTo(Stream.of(Ghost.Form.values())
                        .map(Ghost.Form::isProvable)
                        .toList());
        assertThat(results).allMatch(result -> figure(result, 1) < 6000 && figure(result, 2) <= maxError);
    }

    @ParameterizedTest
    @EnumSource(names = "BACKTRACK")
    void aBacktrackerGainsARoundAFrameAndOneStepOfDriftAtMost(CheatKind cheat) {
        assertThat(figure(tryOut(cheat, Outcome.SOME_EFFECT).get(0), 1))
                .isLessThanOrEqualTo(50 + ViewLag.FRAME_MS + 50 * ViewLag.MAX_DRIFT);
    }

    @ParameterizedTest
    @EnumSource(names = "WITHHOLD_REVEAL")
    void aStallerIsRemovedWithoutAVerdict(CheatKind cheat) {
        tryOut(cheat, Outcome.REMOVED);
    }

    @ParameterizedTest
    @EnumSource(names = {"FALSE_WITNESS", "LOOK_AHEAD"})
    void whatCannotBeProvenIsFlagged(CheatKind cheat) {
        tryOut(cheat, Outcome.FLAGGED);
    }

    @ParameterizedTest
    @EnumSource(names = {"BLIND_OPPONENT", "FIXED_DELAY"})
    void theVictimOfASilentPeerIsOnTheRelayWithinTheLinkRule(CheatKind cheat) {
        double allowedMs =
                (WorldSettingsRules.LINKS.getMaxSilentRounds() + 1) * 50 + 2 * ScriptedCluster.DELAY_US / 1000.0;
        assertThat(tryOut(cheat, Outcome.RELAYED)).allMatch(result -> figure(result, 0) <= allowedMs);
    }

    @ParameterizedTest
    @EnumSource(names = {"SPOOF", "REPLAY"})
    void forgedAndRepeatedDatagramsAreDropped(CheatKind cheat) {
        assertThat(tryOut(cheat, Outcome.NO_EFFECT)).allMatch(result -> figure(result, 0) > 0);
    }

    @ParameterizedTest
    @EnumSource(names = "INFORMATION_EXPOSURE")
    void aClientCanReadOnlyItsOwnSecretAndItsNeighbours(CheatKind cheat) {
        assertThat(tryOut(cheat, Outcome.NO_EFFECT).get(0).figures().get(1)).isEqualTo(List.of("own-pin", "close-by"));
    }

    @ParameterizedTest
    @EnumSource(names = "TIMESTAMP")
    void aBackdatedDodgeIsHitAndATimelyOneIsNot(CheatKind cheat) {
        assertThat(tryOut(cheat, Outcome.NO_EFFECT))
                .allMatch(result -> figure(result, 1) == 1 && figure(result, 2) == 0);
    }

    @ParameterizedTest
    @EnumSource(names = "INVALID_COMMAND")
    void whatTheGameDoesNotAllowIsRefused(CheatKind cheat) {
        assertThat(tryOut(cheat, Outcome.NO_EFFECT))
                .allMatch(result -> figure(result, 0) > 0 && figure(result, 1) == 1);
    }

    @ParameterizedTest
    @EnumSource(names = "SPEED")
    void updatesFromAFastClockAreDroppedAsEarly(CheatKind cheat) {
        assertThat(tryOut(cheat, Outcome.NO_EFFECT)).allMatch(result -> figure(result, 2) > 0);
    }

    @ParameterizedTest
    @EnumSource(names = "SUPPRESS_UPDATE")
    void withheldRoundsStayDeadReckoned(CheatKind cheat) {
        tryOut(cheat, Outcome.NO_EFFECT);
    }

    @ParameterizedTest
    @EnumSource(names = "TIMING_LIE")
    void oneLiarMovesNoTunedValueAndCostsNobodyAStrike(CheatKind cheat) {
        List<TrialResult> results = tryOut(cheat, Outcome.NO_EFFECT);
        assertThat(figure(results.get(results.size() - 1), 1)).isZero();
    }

    @ParameterizedTest
    @EnumSource(names = "LATENCY_LIE")
    void aFifthOfThePlayersMoveTheRoundByUnderATenth(CheatKind cheat) {
        assertThat(TrialResult.tryOut(cheat)).isNotEmpty().allMatch(result -> Math.abs(figure(result, 2)) < 10);
    }
}
