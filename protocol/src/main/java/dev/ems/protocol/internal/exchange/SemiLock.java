package dev.ems.protocol.internal.exchange;

/**
 * Commits each action at once, and reveals it after D_max without waiting for anyone. A frame is a round, and the
 * mirror's stamp stands in for the paper's timestamp, which a player could choose.
 */
final class SemiLock implements ExchangeScheme {
    @Override
    public int maxPlayers() {
        return 256;
    }

    @Override
    public boolean isTimed() {
        return true;
    }

    /** Each costs two signatures. Further inputs are folded into the next action. */
    @Override
    public int actionsPerTurn() {
        return 4;
    }

    /** D_max, in whole frames. */
    @Override
    public long delayUs(ExchangeTerms terms) {
        return (long) terms.rounds(terms.measuredUs()) * terms.roundUs();
    }

    /** The optimised time is the paper's for unicast: a reveal reaches each peer D_max after its commitment. */
    @Override
    public long revealAfterUs(ExchangeTerms terms, long closesInUs, long peerUs) {
        return delayUs(terms) - (terms.settings().getTurns().getBasicReveal() ? 0 : peerUs);
    }

    /** The second step of the validation: within twice D_max of its commitment, and not before its frame is over. */
    @Override
    public boolean isTimely(ExchangeTerms terms, long ageUs) {
        return ageUs >= -terms.roundUs() && ageUs <= 2 * delayUs(terms);
    }
}
