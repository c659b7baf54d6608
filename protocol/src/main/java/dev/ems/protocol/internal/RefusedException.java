package dev.ems.protocol.internal;

import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Arrays;
import java.util.Optional;

/** A request turned down for a cause that the caller can act on. */
public final class RefusedException extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final Metadata.Key<String> TRAILER = Metadata.Key.of("ems-reason", Metadata.ASCII_STRING_MARSHALLER);

    private final Refusal refusal;

    public RefusedException(Cause cause, String detail) {
        super(detail, null, false, false);
        this.refusal = refusal(cause, detail);
    }

    public static Refusal refusal(Cause cause, String detail) {
        return Refusal.newBuilder().setCause(cause).setDetail(detail).build();
    }

    public Refusal refusal() {
        return refusal;
    }

    /** The refusal in a failed gRPC call, if the server gave one. */
    public static Optional<Refusal> in(Throwable failure) {
        Metadata trailers = Status.trailersFromThrowable(failure);
        String name = trailers == null ? null : trailers.get(TRAILER);
        if (name == null) {
            return Optional.empty();
        }
        Cause cause = Arrays.stream(Cause.values())
                .filter(known -> known != Cause.UNRECOGNIZED && known.name().equals(name))
                .findAny()
                .orElse(Cause.CAUSE_UNSPECIFIED);
        return Optional.of(
                refusal(cause, String.valueOf(Status.fromThrowable(failure).getDescription())));
    }

    /** This refusal as the failure of a gRPC call. */
    public StatusRuntimeException toStatus() {
        Status status = switch (refusal.getCause()) {
            case UNAVAILABLE, NOT_YET -> Status.UNAVAILABLE;
            case INVALID_REQUEST -> Status.INVALID_ARGUMENT;
            case NAME_TAKEN -> Status.ALREADY_EXISTS;
            case WRONG_CREDENTIALS, LOGIN_EXPIRED -> Status.UNAUTHENTICATED;
            case UNKNOWN_WORLD -> Status.NOT_FOUND;
            case BANNED, NOT_ENTITLED -> Status.PERMISSION_DENIED;
            case WORLD_FULL, RATE_LIMITED -> Status.RESOURCE_EXHAUSTED;
            default -> Status.FAILED_PRECONDITION;
        };
        Metadata trailers = new Metadata();
        trailers.put(TRAILER, refusal.getCause().name());
        return status.withDescription(refusal.getDetail()).asRuntimeException(trailers);
    }

    /** Refuses a client that speaks another version of the protocol. */
    public static void requireProtocol(int version) {
        if (version != Limits.PROTOCOL_VERSION) {
            throw new RefusedException(
                    Cause.PROTOCOL_MISMATCH,
                    "the client speaks protocol version " + version + " and the cluster speaks "
                            + Limits.PROTOCOL_VERSION + "; update the older one");
        }
    }
}
