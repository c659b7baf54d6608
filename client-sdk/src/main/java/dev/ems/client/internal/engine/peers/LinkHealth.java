package dev.ems.client.internal.engine.peers;

import dev.ems.protocol.internal.proto.LinkRules;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Judges a direct link by the EMS paper's second and third rules, and against the relay.
 *
 * <p>An update's age is how long after its round's close it arrives. The relay's age does not depend on how early the
 * sender sends, so what was measured before the pair went direct stays good. An update that is clearly older than the
 * relay's would be counts as missing, which catches a peer that delays on purpose along with a slow path.
 */
final class LinkHealth {
    private static final long CLEARLY_US = 30_000;
    /** A datagram that is overtaken by no more than this many rounds was not lost. */
    private static final int REORDER_ROUNDS = 2;

    private final LinkRules rules;
    private final ArrayDeque<Long> missedRounds = new ArrayDeque<>(2);
    private OptionalLong relayAgeUs = OptionalLong.empty();
    private long firstRound = -1;
    private long newestRound = -1;
    private long timelyAtUs;
    private long arrivedAtUs;
    private boolean spaced;

    LinkHealth(LinkRules rules) {
        this.rules = rules;
    }

    void relayed(long ageUs) {
        relayAgeUs = OptionalLong.of((3 * relayAgeUs.orElse(ageUs) + ageUs) / 4);
    }

    void expectSpacedUpdates() {
        spaced = true;
    }

    void restart() {
        missedRounds.clear();
        firstRound = -1;
        newestRound = -1;
    }

    /**
     * Notes a datagram by its newest update.
     *
     * @param guessedRelayAgeUs stands in while the relay has not been measured
     * @return whether it was in time
     */
    boolean arrived(SignedUpdates run, long ageUs, long guessedRelayAgeUs, long roundUs, long nowUs) {
        long round = run.newest().round();
        if (round <= newestRound) {
            missedRounds.removeIf(missed -> missed == round && newestRound - round <= REORDER_ROUNDS);
            return false;
        }
        if (newestRound < 0) {
            firstRound = round;
        } else {
            countMissed(run);
        }
        newestRound = round;
        arrivedAtUs = nowUs;
        boolean timely = ageUs <= relayAgeUs.orElse(guessedRelayAgeUs) + Math.max(CLEARLY_US, roundUs);
        timelyAtUs = timely ? nowUs : timelyAtUs;
        return timely;
    }

    /** A round that the sender never signed is not a lost message. The repeats show which those are. */
    private void countMissed(SignedUpdates run) {
        long round = run.newest().round();
        for (long missed = Math.max(newestRound + 1, round - rules.getWindow());
                missed < run.updates().get(0).round();
                missed++) {
            missedRounds.addLast(missed);
        }
        for (Update repeat : run.updates()) {
            if (!spaced && repeat.round() > newestRound && repeat.round() < round) {
                missedRounds.addLast(repeat.round());
            }
        }
        while (!missedRounds.isEmpty() && missedRounds.getFirst() <= round - rules.getWindow()) {
            missedRounds.removeFirst();
        }
    }

    /** The peer holds an input, so no update is due. */
    void excuseSilence(long nowUs) {
        timelyAtUs = nowUs;
        restart();
    }

    /** This process was held up, so the link starts its wait anew. */
    void discountLocalPause(long nowUs) {
        timelyAtUs = nowUs;
        if (newestRound >= 0 && nowUs - arrivedAtUs > 1_000_000) {
            restart();
        }
    }

    /** When the update after w missing ones is due. Half a round is left for jitter when w is small. */
    long deadlineUs(long roundUs) {
        return timelyAtUs
                + Math.max(
                        (rules.getMaxSilentRounds() + 1L + (spaced ? 2 * rules.getRepeats() : 0)) * roundUs,
                        roundUs * 3 / 2);
    }

    /** The rule that the link has broken, if any. */
    Optional<Reversion> verdict(long roundUs, long nowUs) {
        if (missedRounds.size() * 100L > (long) rules.getWindow() * (100 - rules.getMinPercent())) {
            return Optional.of(Reversion.LOSS);
        }
        if (nowUs >= deadlineUs(roundUs)) {
            return Optional.of(arrivedAtUs > timelyAtUs ? Reversion.RELAY_FASTER : Reversion.SILENCE);
        }
        return Optional.empty();
    }

    double loss() {
        return missedRounds.size() / (double) Math.min(rules.getWindow(), newestRound - firstRound + 1);
    }
}
