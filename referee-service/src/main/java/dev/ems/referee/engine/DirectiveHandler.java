package dev.ems.referee.engine;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Leave;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.RevokedSeat;
import dev.ems.referee.engine.bucket.ControlActionQueue;
import dev.ems.referee.engine.bucket.RoundLoadEstimator;
import dev.ems.referee.engine.connection.ClientConnections;
import dev.ems.referee.engine.connection.WorldTimeSnapshot;
import dev.ems.referee.engine.interest.ViewPublisher;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.WorldState;
import java.util.stream.Stream;

/** Carries out what the master and the auth service tell a member to do. What changes the world goes into a batch. */
final class DirectiveHandler {
    private final WorldState<?, ?> state;
    private final ControlActionQueue actions;
    private final MasterReporter reporter;
    private final ClientConnections<?, ?> connections;
    private final ViewPublisher<?, ?> publisher;
    private final RoundLoadEstimator load;
    private final RefereeMetrics metrics;

    DirectiveHandler(
            WorldState<?, ?> state,
            ControlActionQueue actions,
            MasterReporter reporter,
            ClientConnections<?, ?> connections,
            ViewPublisher<?, ?> publisher,
            RoundLoadEstimator load,
            RefereeMetrics metrics) {
        this.state = state;
        this.actions = actions;
        this.reporter = reporter;
        this.connections = connections;
        this.publisher = publisher;
        this.load = load;
        this.metrics = metrics;
    }

    void onDirective(Directive directive, WorldTimeSnapshot time) {
        switch (directive.getBodyCase()) {
            case FETCH -> reporter.fetch(directive.getFetch(), connections::askWitness, time.nowUs());
            case EXCHANGE_DELAY_US ->
                actions.submit(Action.newBuilder()
                        .setExchangeDelayUs(directive.getExchangeDelayUs())
                        .build());
            case RESEND_REPORTS_AFTER -> reporter.resendReportsAfter(directive.getResendReportsAfter());
            case RELAY_PLAYER -> publisher.endDirectLinks(directive.getRelayPlayer());
            case REMOVAL -> remove(directive.getRemoval());
            case RELEASE ->
                revokeSeat(directive.getRelease().toBuilder()
                        .setAtUs(time.worldUs())
                        .build());
            case RETUNE_ROUND_US -> {
                if (directive.getRetuneRoundUs() >= load.neededUs()) {
                    actions.submit(Action.newBuilder()
                            .setRetuneRoundUs(directive.getRetuneRoundUs())
                            .build());
                }
            }
            case BODY_NOT_SET -> metrics.drop(DropReason.UNKNOWN_KIND);
        }
    }

    /** The checkpoint that holds the revocation frees the seat. */
    private void revokeSeat(Release release) {
        RevokedSeat revoked = state.revokedSeatOf(release.getAccount());
        if (revoked == null || revoked.getSeat() < release.getSeat()) {
            actions.submit(Action.newBuilder().setRevokeSeat(release).build());
        }
    }

    private void remove(Removal removal) {
        Stream<? extends PlayerState<?, ?>> named = removal.getAccount() == 0
                ? state.players().stream()
                : Stream.ofNullable(state.playerOf(removal.getAccount()));
        named.filter(player -> player.identity().getSeat() <= removal.getSeat())
                .forEach(player -> actions.submit(Action.newBuilder()
                        .setLeave(Leave.newBuilder().setPlayer(player.id()).setReason(removal.getReason()))
                        .build()));
    }
}
