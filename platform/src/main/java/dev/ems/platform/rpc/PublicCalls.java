package dev.ems.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import dev.ems.platform.startup.TrustedProxies;
import dev.ems.platform.work.FairQueue;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;

/** Puts a {@link LimitedServerCall} between each call on a public port and its service. */
public final class PublicCalls extends ServerStreamTracer.Factory {
    /** Calls whose request has not arrived whole. A large one counts as several. */
    private static final int MAX_SILENT = 512;

    private static final Context.Key<String> NETWORK = Context.keyWithDefault("network", "");
    private static final Context.Key<LimitedServerCall.Meter> METER = Context.key("meter");
    private static final Metadata.Key<String> FORWARDED_FOR =
            Metadata.Key.of("x-forwarded-for", Metadata.ASCII_STRING_MARSHALLER);

    /** Leaves a message as bytes, since its parsed form can be twenty times as large. */
    private static final MethodDescriptor.Marshaller<byte[]> UNPARSED = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] message) {
            return new ByteArrayInputStream(message);
        }

        @Override
        public byte[] parse(InputStream message) {
            try {
                return message.readAllBytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    };

    private final FairQueue<LimitedServerCall<?, ?>> silent = new FairQueue<>(MAX_SILENT);
    private final ServiceTransport transport;
    private final PublicConnections connections;
    private final PortPolicy policy;

    PublicCalls(ServiceTransport transport, PublicConnections connections, PortPolicy policy) {
        this.transport = transport;
        this.connections = connections;
        this.policy = policy;
    }

    /** Inside a gRPC method, the {@linkplain TrustedProxies#networkOf network} that its call comes from. */
    public static String callerNetwork() {
        return NETWORK.get();
    }

    @Override
    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
        return new LimitedServerCall.Meter() {
            @Override
            public Context filterContext(Context context) {
                return context.withValue(METER, this);
            }
        };
    }

    ServerServiceDefinition guard(ServerServiceDefinition service) {
        ServerServiceDefinition.Builder guarded =
                ServerServiceDefinition.builder(service.getServiceDescriptor().getName());
        service.getMethods().forEach(method -> guarded.addMethod(guard(method)));
        return guarded.build();
    }

    private <Q, R> ServerMethodDefinition<byte[], R> guard(ServerMethodDefinition<Q, R> definition) {
        MethodDescriptor<Q, R> method = definition.getMethodDescriptor();
        Parser<Q> parser = parserOf(method);
        return ServerMethodDefinition.create(
                method.toBuilder(UNPARSED, method.getResponseMarshaller()).build(), (wire, headers) -> {
                    PublicConnections.Peer peer = connections.of(wire.getAttributes());
                    if (peer == null) {
                        wire.close(Status.UNAVAILABLE.withDescription("the connection has closed"), new Metadata());
                        return new ServerCall.Listener<byte[]>() {};
                    }
                    String network = TrustedProxies.networkOf(policy.proxies()
                            .caller(
                                    peer.address(),
                                    Objects.requireNonNullElse(headers.getAll(FORWARDED_FOR), List.of())));
                    LimitedServerCall<Q, R> call =
                            new LimitedServerCall<>(wire, method, parser, peer, network, silent, policy, transport);
                    return call.start(
                            requireNonNull(METER.get()),
                            Contexts.interceptCall(
                                    Context.current().withValue(NETWORK, network),
                                    call,
                                    headers,
                                    definition.getServerCallHandler()));
                });
    }

    /** Unknown fields would be kept, and passed on with the message. */
    @SuppressWarnings("unchecked") // A message's parser makes messages of its own type.
    private static <Q> Parser<Q> parserOf(MethodDescriptor<Q, ?> method) {
        Message prototype = (Message) requireNonNull(
                ((MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller()).getMessagePrototype());
        return (Parser<Q>) DiscardUnknownFieldsParser.wrap(prototype.getParserForType());
    }
}
