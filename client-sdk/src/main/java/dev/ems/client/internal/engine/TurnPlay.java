package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Notice;
import java.util.List;

/** A session's part in a world with turns. An open world has none, and pays nothing for it. */
final class TurnPlay<A extends Record, I extends Record> {
    final Dealer<A, I> dealer;
    final PeerSlips<A, I> peers;
    private final Stage<A, I> stage;

    TurnPlay(Terms terms, Stage<A, I> stage, Neighbourhood<A, I> neighbourhood, Pilot<A, I> pilot, Witness witness) {
        this.stage = stage;
        this.dealer = terms.scheme().isTimed()
                ? new ClockDealer<>(stage, neighbourhood, pilot)
                : new GroupDealer<>(stage, neighbourhood, pilot);
        this.peers = new PeerSlips<>(stage, neighbourhood, dealer, witness);
    }

    void onNotice(Notice notice, long nowUs) {
        switch (notice.getBodyCase()) {
            case GROUP -> dealer.onGroup(notice.getGroup());
            case WORD -> dealer.onWord(notice.getWord());
            case EXCHANGE_DELAY_US ->
                stage.terms =
                        Terms.of(stage.settings, notice.getExchangeDelayUs()).orElseThrow();
            case PLAYED -> peers.relayed(notice.getPlayed(), nowUs);
            case SLIP_REQUEST -> peers.answer(notice.getSlipRequest(), nowUs);
            default -> stage.setup.drop(Drop.UNKNOWN_KIND);
        }
    }

    /** Call just before a round's update goes out. */
    void onRound(long round, long nowUs) {
        dealer.onRound(round, nowUs);
        dealer.act(nowUs);
        dealer.flush(nowUs);
        peers.report(nowUs);
    }

    /** Sends what is due without waiting for a round, and returns when more may be. */
    long act(long nowUs) {
        long deadlineUs = dealer.act(nowUs);
        if (dealer.flush(nowUs) && stage.referee != null) {
            stage.referee.send(null, List.of(), nowUs);
        }
        return Math.min(deadlineUs, dealer.heldUntilUs());
    }
}
