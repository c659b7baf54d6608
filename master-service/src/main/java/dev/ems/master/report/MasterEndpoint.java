package dev.ems.master.report;

import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.MasterGrpc;
import dev.ems.protocol.internal.proto.MrsFrame;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;

/** The stream that each referee keeps open to the master. */
public final class MasterEndpoint extends MasterGrpc.MasterImplBase {
    private final MasterEngineHost reports;

    public MasterEndpoint(MasterEngineHost reports) {
        this.reports = reports;
    }

    @Override
    public StreamObserver<MrsFrame> report(StreamObserver<Directive> directives) {
        var stream = (ServerCallStreamObserver<Directive>) directives;
        // Without a handler, a write that races with the referee's going would throw.
        stream.setOnCancelHandler(() -> {});
        return new StreamObserver<>() {
            @Override
            public void onNext(MrsFrame frame) {
                reports.receive(frame.getReportsList(), stream);
            }

            @Override
            public void onError(Throwable cause) {
                reports.end(stream);
            }

            @Override
            public void onCompleted() {
                reports.end(stream);
            }
        };
    }
}
