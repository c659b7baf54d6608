package dev.ems.client.internal.engine.session;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import java.util.Arrays;

/** Turns the protocol's refusals into the SDK's exceptions. */
public final class Refusals {
    private Refusals() {}

    public static EmsException of(Refusal refusal) {
        Reason reason = Arrays.stream(Reason.values())
                .filter(known -> known.name().equals(refusal.getCause().name()))
                .findAny()
                .orElse(
                        refusal.getCause() == Cause.MOVE || refusal.getCause() == Cause.NOT_YET
                                ? Reason.UNAVAILABLE
                                : Reason.UNKNOWN);
        return new EmsException(reason, refusal.getDetail());
    }
}
