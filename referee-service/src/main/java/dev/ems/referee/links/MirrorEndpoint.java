package dev.ems.referee.links;

import dev.ems.platform.work.LoopScheduler;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.Inspection;
import dev.ems.protocol.internal.proto.LagQuery;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.MirrorGrpc;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.MrrFrame;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.Surveys;
import dev.ems.protocol.internal.proto.WorldIds;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.function.Consumer;

/** Takes the other mirrors' streams and the services' calls, and hands each message to its world. */
public final class MirrorEndpoint extends MirrorGrpc.MirrorImplBase {
    private final HostedWorlds worlds;
    private final LoopScheduler scheduler;
    private final Counters<DropReason> drops;

    public MirrorEndpoint(HostedWorlds worlds, Counters<DropReason> drops, LoopScheduler scheduler) {
        this.scheduler = scheduler;
        this.worlds = worlds;
        this.drops = drops;
    }

    @Override
    public StreamObserver<MrrFrame> exchange(StreamObserver<Done> sender) {
        // Without a handler, answering a sender that has just gone would throw.
        ((ServerCallStreamObserver<Done>) sender).setOnCancelHandler(() -> {});
        return new StreamObserver<>() {
            @Override
            public void onNext(MrrFrame frame) {
                scheduler.together(() -> frame.getMessagesList().forEach(MirrorEndpoint.this::deliver));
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

    private void deliver(Mrr message) {
        HostedWorld world = worlds.get(message.getWorld());
        if (world == null) {
            drops.count(DropReason.UNKNOWN_LINK);
        } else {
            world.postFromMirror(message);
        }
    }

    @Override
    public void host(WorldIds placed, StreamObserver<Done> caller) {
        worlds.announcePlaced(placed.getWorldsList());
        caller.onNext(Done.getDefaultInstance());
        caller.onCompleted();
    }

    @Override
    public void direct(Directive directive, StreamObserver<Done> caller) {
        worlds.deliver(directive);
        caller.onNext(Done.getDefaultInstance());
        caller.onCompleted();
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The caller has a deadline of its own.
    public void inspect(Inspection request, StreamObserver<Surveys> caller) {
        ((ServerCallStreamObserver<Surveys>) caller).setOnCancelHandler(() -> {});
        Consumer<List<Survey>> answer = surveys -> {
            caller.onNext(Surveys.newBuilder().addAllSurveys(surveys).build());
            caller.onCompleted();
        };
        HostedWorld world = worlds.get(request.getWorld());
        if (world != null) {
            world.surveyPlayers().thenApply(List::of).thenAccept(answer);
        } else {
            answer.accept(
                    request.getWorld() == 0
                            ? worlds.all().stream().map(HostedWorld::survey).toList()
                            : List.of());
        }
    }

    @Override
    public void readLag(LagQuery query, StreamObserver<LagReport> caller) {
        HostedWorld world = worlds.get(query.getWorld());
        caller.onNext(world == null ? LagReport.getDefaultInstance() : world.lagOf(query.getAccount()));
        caller.onCompleted();
    }
}
