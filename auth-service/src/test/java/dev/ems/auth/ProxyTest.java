package dev.ems.auth;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.rpc.GrpcPort;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.GuestRequest;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.context.ConfigurableApplicationContext;

/** Behind a trusted proxy each player has its own login limit, and nobody else can name an address. */
@Timeout(120)
class ProxyTest extends RunningService {
    private static final String PROXY = "127.0.0.2";

    /** One a minute is allowed, and these tries may span two minutes. */
    private static final int TRIES = 3;

    private static final byte[] NO_HEADER = {};

    @Test
    void behindTheProxyProtocol() throws IOException {
        try (var replica = replica("proxy-protocol")) {
            assertThat(isLimited(replica, PROXY, i -> version1("192.0.2.1"), i -> "192.0.2.10" + i))
                    .isTrue();
            assertThat(isLimited(replica, PROXY, i -> version1("192.0.2.2" + i), i -> ""))
                    .isFalse();
            assertThat(isLimited(replica, PROXY, i -> version2(30 + i), i -> ""))
                    .isFalse();
            assertThat(isLimited(replica, "127.0.0.3", i -> NO_HEADER, i -> "192.0.2.4" + i))
                    .isTrue();

            assertThatThrownBy(() -> logIn(replica, "127.0.0.4", version1("192.0.2.50"), ""))
                    .hasMessageContaining("UNAVAILABLE");
            assertThatThrownBy(() -> logIn(replica, PROXY, NO_HEADER, "")).hasMessageContaining("UNAVAILABLE");
        }
    }

    @Test
    void behindAForwardedForHeader() throws IOException {
        try (var replica = replica("x-forwarded-for")) {
            assertThat(isLimited(replica, PROXY, i -> NO_HEADER, i -> "198.51.100.1" + i))
                    .isFalse();
            assertThat(isLimited(replica, PROXY, i -> NO_HEADER, i -> "198.51.100.2" + i + ":4711, " + PROXY))
                    .isFalse();
            assertThat(isLimited(replica, PROXY, i -> NO_HEADER, i -> "198.51.100.3" + i + ", 198.51.100.4"))
                    .isTrue();
            assertThat(isLimited(replica, PROXY, i -> NO_HEADER, i -> "2001:db8::" + i))
                    .isTrue();
            assertThat(isLimited(replica, PROXY, i -> NO_HEADER, i -> "198.51.100.5" + i + ", unknown"))
                    .isTrue();
            assertThat(isLimited(replica, "127.0.0.5", i -> NO_HEADER, i -> "198.51.100.6" + i))
                    .isTrue();
        }
    }

    @Test
    void aSettingThatWouldTrustAnybodyIsRefused() {
        assertThatThrownBy(() -> AuthApplication.SERVICE.start(Stream.concat(
                                Arrays.stream(arguments),
                                Stream.of(
                                        "--ems.node.proxy-header=x-forwarded-for",
                                        "--ems.node.trusted-proxies=0.0.0.0/0"))
                        .toArray(String[]::new)))
                .hasStackTraceContaining("anybody could then forge");
    }

    private static ConfigurableApplicationContext replica(String header) {
        return AuthApplication.SERVICE.start(Stream.concat(
                        Arrays.stream(arguments)
                                .filter(given -> !given.contains("hazelcast-port") && !given.contains("logins-per")),
                        Stream.of(
                                "--ems.node.hazelcast-port=" + FreePorts.take(),
                                "--ems.auth.logins-per-minute=1",
                                "--ems.node.trusted-proxies=10.0.0.0/8," + PROXY,
                                "--ems.node.proxy-header=" + header))
                .toArray(String[]::new));
    }

    private static byte[] version1(String source) {
        return ("PROXY TCP4 " + source + " 127.0.0.1 4711 7400\r\n").getBytes(US_ASCII);
    }

    private static byte[] version2(int host) {
        return HexFormat.of()
                .parseHex("0d0a0d0a000d0a515549540a2111000c" + "c00002%02x7f00000112671ce8".formatted(host));
    }

    private static boolean isLimited(
            ConfigurableApplicationContext replica,
            String from,
            IntFunction<byte[]> preamble,
            IntFunction<String> forwardedFor)
            throws IOException {
        for (int i = 0; i < TRIES; i++) {
            try {
                logIn(replica, from, preamble.apply(i), forwardedFor.apply(i));
            } catch (StatusRuntimeException e) {
                assertThat(RefusedException.in(e))
                        .as("%s", e)
                        .get()
                        .matches(refusal -> refusal.getCause() == Cause.RATE_LIMITED);
                assertThat(i).as("the first try is within the limit").isPositive();
                return true;
            }
        }
        return false;
    }

    /** Through a relay that dials from this address, and starts with these bytes. */
    private static void logIn(ConfigurableApplicationContext replica, String from, byte[] preamble, String forwardedFor)
            throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (ServerSocket front = new ServerSocket(0, 1, loopback);
                Socket back = new Socket(
                        loopback,
                        replica.getBean("publicPort", GrpcPort.class).port(),
                        InetAddress.getByName(from),
                        0)) {
            ManagedChannel channel =
                    replica.getBean(ServiceTransport.class).channel("127.0.0.1:" + front.getLocalPort());
            channel.getState(true);
            try (Socket player = front.accept()) {
                back.getOutputStream().write(preamble);
                pump(player, back);
                pump(back, player);
                Metadata headers = new Metadata();
                headers.put(Metadata.Key.of("x-forwarded-for", Metadata.ASCII_STRING_MARSHALLER), forwardedFor);
                AuthGrpc.newBlockingStub(channel)
                        .withDeadlineAfter(60, TimeUnit.SECONDS)
                        .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers))
                        .logInAsGuest(GuestRequest.getDefaultInstance());
            } finally {
                channel.shutdownNow();
            }
        }
    }

    private static void pump(Socket from, Socket to) {
        new Thread(() -> {
                    try (to) {
                        from.getInputStream().transferTo(to.getOutputStream());
                    } catch (IOException closed) {
                        // The other direction has ended.
                    }
                })
                .start();
    }
}
