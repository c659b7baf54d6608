package dev.ems.referee.links;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.MirrorGrpc;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;

/** Takes the other mirrors' streams, and hands each message to its world. */
public final class MirrorEndpoint extends MirrorGrpc.MirrorImplBase {
    private final HostedWorlds worlds;
    private final Counters<Drop> drops;

    public MirrorEndpoint(HostedWorlds worlds, Counters<Drop> drops) {
        this.worlds = worlds;
        this.drops = drops;
    }

    @Override
    public StreamObserver<Mrr> exchange(StreamObserver<Done> sender) {
        // Without a handler, answering a sender that has just gone would throw.
        ((ServerCallStreamObserver<Done>) sender).setOnCancelHandler(() -> {});
        return new StreamObserver<>() {
            @Override
            public void onNext(Mrr message) {
                HostedWorld world = worlds.get(message.getWorld());
                if (world == null) {
                    drops.count(Drop.UNKNOWN_LINK);
                } else {
                    world.post((engine, nowUs) -> engine.onMrr(message, nowUs));
                }
            }

            @Override
            public void onError(Throwable cause) {
                // The sender reconnects, and engines notice a silent member by themselves.
            }

            @Override
            public void onCompleted() {
                sender.onNext(Done.getDefaultInstance());
                sender.onCompleted();
            }
        };
    }
}
