package dev.ems.auth;

import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.database.PlayTimeStore;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Removals;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.Visit;
import io.grpc.stub.StreamObserver;

/** The calls that referees make. */
final class UsageEndpoint extends AvatarsGrpc.AvatarsImplBase {
    private final PlayTimeStore visits;
    private final AccountStanding standing;
    private final CallExecutor calls;

    UsageEndpoint(PlayTimeStore visits, AccountStanding standing, CallExecutor calls) {
        this.visits = visits;
        this.standing = standing;
        this.calls = calls;
    }

    @Override
    public void meter(Usage request, StreamObserver<Removals> caller) {
        calls.answerReferee("meter", caller, () -> {
            visits.meter(request.getVisitsList());
            Removals.Builder answer = Removals.newBuilder();
            standing.objections(request.getVisitsList().stream()
                            .map(Visit::getAccount)
                            .toList())
                    .forEach((account, reason) -> answer.addRemovals(AccountRecords.removal(account, reason)));
            return answer.build();
        });
    }
}
