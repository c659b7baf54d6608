package dev.ems.sim.internal.trial;

import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cheat.Backtrack;
import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.cheat.FalseReveal;
import dev.ems.sim.internal.cheat.FalseWitness;
import dev.ems.sim.internal.cheat.Ghost;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * What came of one form of a cheat. {@code CheatTest} says what should.
 *
 * @param figures the measurements that {@code measured} puts into words, in its order
 */
public record TrialResult(String form, Outcome outcome, List<Object> figures, String measured) {
    /** What became of the cheater. */
    public enum Outcome {
        CONVICTED,
        /** Removed without a verdict. */
        REMOVED,
        FLAGGED,
        /** Its peers have stopped listening to it directly. */
        RELAYED,
        NO_EFFECT,
        /** It has moved a tuned value, by as much as the figures say. */
        SOME_EFFECT,
        /** It has gained what it was after, or an honest player has come to harm. */
        SUCCEEDED;

        /** This outcome if it has come about, and otherwise the cheat has succeeded. */
        Outcome when(boolean observed) {
            return observed ? this : SUCCEEDED;
        }
    }

    static TrialResult of(Object form, Outcome outcome, String format, Object... figures) {
        return new TrialResult(
                form.toString().toLowerCase(Locale.ROOT).replace('_', ' '),
                outcome,
                List.of(figures),
                new Formatter(Locale.ROOT).format(format, figures).toString());
    }

    public boolean succeeded() {
        return outcome == Outcome.SUCCEEDED;
    }

    /** Tries every form of a cheat. */
    public static List<TrialResult> tryOut(CheatKind cheat) {
        return switch (cheat) {
            case INCONSISTENCY ->
                Stream.of(Inconsistency.Target.values())
                        .map(WitnessTrials::inconsistency)
                        .toList();
            case FALSE_WITNESS ->
                Stream.of(FalseWitness.Proof.values())
                        .map(WitnessTrials::falseWitness)
                        .toList();
            case LATENCY_LIE -> WitnessTrials.latencyLies();
            case LOOK_AHEAD -> List.of(WitnessTrials.lookAhead());
            case SPOOF, REPLAY -> List.of(LinkTrials.withoutEffect(cheat));
            case BLIND_OPPONENT, FIXED_DELAY -> List.of(LinkTrials.servedByRelay(cheat));
            case INFORMATION_EXPOSURE -> List.of(LinkTrials.informationExposure());
            case TIMESTAMP ->
                List.of(
                        MoveTrials.timestamp("buckets", settings -> {}),
                        MoveTrials.timestamp("trailing states", WorldSettingsRules::withTrailingStates));
            case SUPPRESS_UPDATE -> List.of(MoveTrials.suppressUpdate());
            case INVALID_COMMAND -> List.of(MoveTrials.invalidCommand());
            case FALSE_REVEAL ->
                Stream.of(FalseReveal.Form.values())
                        .map(form -> TurnTrials.falseReveal(Exchange.LOCKSTEP, form))
                        .toList();
            case WITHHOLD_REVEAL ->
                Stream.of(Exchange.LOCKSTEP, Exchange.SEMI_LOCK)
                        .map(TurnTrials::withholdReveal)
                        .toList();
            case GHOST -> Stream.of(Ghost.Form.values()).map(GhostTrials::ghost).toList();
            case HIT_AND_RUN -> HitAndRunTrials.findings();
            case TIMING_LIE -> TimingTrials.findings();
            case BACKTRACK ->
                Stream.of(Backtrack.Form.values()).map(BacktrackTrial::run).toList();
            case SPEED -> List.of(MoveTrials.speed());
        };
    }
}
