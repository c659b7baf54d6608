package dev.ems.auth;

import dev.ems.auth.avatar.AvatarStore;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Done;
import io.grpc.stub.StreamObserver;

/** The call that referees make when a player has left. */
final class AvatarsEndpoint extends AvatarsGrpc.AvatarsImplBase {
    private final AvatarStore avatars;
    private final Calls calls;

    AvatarsEndpoint(AvatarStore avatars, Calls calls) {
        this.avatars = avatars;
        this.calls = calls;
    }

    @Override
    public void save(AvatarSave request, StreamObserver<Done> caller) {
        calls.answerSave(caller, () -> {
            avatars.save(request);
            return Done.getDefaultInstance();
        });
    }
}
