package dev.ems.client.internal.engine.turns;

import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.peers.PeerLink;
import dev.ems.client.internal.engine.peers.WitnessReporter;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnProgress;

/** A session's part in a world with turns. An open world has none, and pays nothing for it. */
public final class TurnExchange<A extends Record, I extends Record> {
    private final CommitRevealSender<A, I> sender;
    private final CommitRevealReceiver<A, I> receiver;
    private final TurnPacer<A, I> pacer;
    private final RefereeChannel referee;
    private final Counters<DropReason> drops;

    public TurnExchange(
            CommitRevealSender<A, I> sender,
            Neighbours<A, I> neighbours,
            WitnessReporter witness,
            SessionHandle<A, I> handle,
            SessionListener listener,
            CheatHooks hooks,
            SessionClock clock,
            RefereeChannel referee,
            int self) {
        this.sender = sender;
        this.referee = referee;
        this.drops = handle.counters().drops();
        this.pacer = sender.terms().scheme().isTimed()
                ? new TimedTurnPacer<>(sender, neighbours, handle, listener, clock)
                : new GroupTurnPacer<>(sender, neighbours, listener, hooks, clock, referee, self);
        this.receiver =
                new CommitRevealReceiver<>(hooks, clock, referee, drops, sender::terms, neighbours, pacer, witness);
    }

    public ExchangeTerms terms() {
        return sender.terms();
    }

    public boolean followsReferee() {
        return pacer.followsReferee();
    }

    public void onTurnMessage(Neighbour<A, I> from, PeerLink link, SignedTurnMessage message, long nowUs) {
        receiver.receive(from, link, message, nowUs);
    }

    public void onNotice(Notice notice, long nowUs) {
        switch (notice.getBodyCase()) {
            case GROUP -> pacer.onGroup(notice.getGroup());
            case PROGRESS -> pacer.onProgress(notice.getProgress());
            case EXCHANGE_DELAY_US ->
                sender.setTerms(ExchangeTerms.of(terms().settings(), notice.getExchangeDelayUs())
                        .orElseThrow());
            case PLAYED -> receiver.relayed(notice.getPlayed(), nowUs);
            case TURN_MESSAGE_REQUEST -> receiver.answer(notice.getTurnMessageRequest(), nowUs);
            default -> drops.count(DropReason.UNKNOWN_KIND);
        }
    }

    /** The referees have sent the player's own avatar as of a turn, so that turn has run. */
    public void onOwnCorrection(long turn) {
        pacer.onProgress(TurnProgress.newBuilder().setRan(turn).build());
    }

    /** Another referee has the session, as of this turn. */
    public void onResume(long ranTurn) {
        sender.resume(ranTurn);
        pacer.onResume();
    }

    /** Call just before a round's update goes out. */
    public void onRound(long round, long nowUs) {
        pacer.onRound(round, nowUs);
        pacer.act(nowUs);
        sender.flush(nowUs);
        receiver.report(nowUs);
    }

    /** Sends what is due without waiting for a round, and returns when more may be. */
    public long act(long nowUs) {
        long deadlineUs = pacer.act(nowUs);
        if (sender.flush(nowUs)) {
            referee.flush(nowUs);
        }
        return Math.min(deadlineUs, sender.heldUntilUs());
    }
}
