package dev.ems.platform.rpc;

import dev.ems.platform.startup.TrustedProxies;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import java.util.function.Consumer;

/**
 * What a public port takes from its callers.
 *
 * @param firstMessageBytes the limit on a call's request, or on the first message of a stream
 * @param laterMessageBytes the limit on a stream's other messages
 * @param check sees each message before it is parsed, and may throw a {@code RefusedException}
 */
public record PortPolicy(
        int callsPerConnection,
        int firstMessageBytes,
        int laterMessageBytes,
        Consumer<byte[]> check,
        TrustedProxies proxies,
        Counters<DropReason> drops) {
    /** For single calls. The largest are an identity token of 16 KiB, and the round trips to a thousand mirrors. */
    public static PortPolicy forRequests(TrustedProxies proxies, Counters<DropReason> drops) {
        return new PortPolicy(32, 32 * 1024, 0, request -> {}, proxies, drops);
    }
}
