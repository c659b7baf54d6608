package dev.ems.sim.internal.cheat;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The cheats that {@code --cheat} can name. */
public enum CheatKind {
    INCONSISTENCY,
    FALSE_WITNESS,
    SPOOF,
    REPLAY,
    TIMESTAMP,
    SUPPRESS_UPDATE,
    BLIND_OPPONENT,
    FIXED_DELAY,
    INVALID_COMMAND,
    SPEED,
    INFORMATION_EXPOSURE,
    LATENCY_LIE,
    LOOK_AHEAD,
    FALSE_REVEAL,
    WITHHOLD_REVEAL,
    GHOST,
    HIT_AND_RUN,
    TIMING_LIE,
    BACKTRACK;

    /** The cheater of this number. Where a cheat has several forms, the cheaters take them in turn. */
    public Cheat create(int number) {
        return switch (this) {
            case INCONSISTENCY -> new Inconsistency(inTurn(Inconsistency.Target.class, number));
            case FALSE_WITNESS -> new FalseWitness(inTurn(FalseWitness.Proof.class, number));
            case FALSE_REVEAL -> new FalseReveal(inTurn(FalseReveal.Form.class, number));
            case WITHHOLD_REVEAL -> new WithholdReveal();
            case GHOST ->
                new Ghost(inTurn(
                        Stream.of(Ghost.Form.values())
                                .filter(Ghost.Form::isProvable)
                                .toList(),
                        number));
            case HIT_AND_RUN -> new HitAndRun(inTurn(HitAndRun.Getaway.class, number));
            case TIMING_LIE -> new TimingLie(inTurn(TimingLie.Form.class, number));
            case BACKTRACK -> new Backtrack(inTurn(Backtrack.Form.class, number));
            case SPOOF -> new Spoof();
            case REPLAY -> new ReplayAttack();
            case TIMESTAMP -> new TimestampCheat(null);
            case SUPPRESS_UPDATE -> new SuppressUpdate();
            case BLIND_OPPONENT -> new BlindOpponent();
            case FIXED_DELAY -> new FixedDelay();
            case INVALID_COMMAND -> new InvalidCommand();
            case SPEED -> new SpeedHack();
            case INFORMATION_EXPOSURE -> new InformationExposure(body -> {});
            case LATENCY_LIE -> new LatencyLie(inTurn(LatencyLie.Lie.class, number));
            case LOOK_AHEAD -> new LookAhead();
        };
    }

    /** Whether it leaves signed evidence behind. */
    public boolean isProvable() {
        return this == INCONSISTENCY || this == FALSE_REVEAL || this == GHOST || this == HIT_AND_RUN;
    }

    private static <E extends Enum<E>> E inTurn(Class<E> forms, int number) {
        return inTurn(List.copyOf(EnumSet.allOf(forms)), number);
    }

    private static <E> E inTurn(List<E> forms, int number) {
        return forms.get(number % forms.size());
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
