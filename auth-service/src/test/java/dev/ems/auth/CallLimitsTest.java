package dev.ems.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.CloseRequest;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.proto.WorldsRequest;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Each account has limits of its own on what it asks for. */
@Timeout(120)
class CallLimitsTest extends RunningService {
    @Test
    void ticketsAreLimitedForEachAccount() {
        assertThat(callsUntilLimited(guest().getToken(), token -> ticket(token, "old")))
                .isBetween(90, 299);
        ticket(guest().getToken(), "old");
    }

    @Test
    void askingForAWorldThatIsNotThereYetUsesUpNoTickets() {
        String token = guest().getToken();
        for (int poll = 0; poll < 140; poll++) {
            assertThat(refusal(() -> ticket(token, "unserved")).getCause()).isEqualTo(Cause.UNAVAILABLE);
        }
        ticket(token, "old");
    }

    @Test
    void everyOtherCallOfAnAccountIsLimitedToo() {
        List<Consumer<String>> calls = List.of(
                token -> auth.renew(token(token)),
                token -> auth.exportAccount(token(token)),
                token -> auth.listWorlds(
                        WorldsRequest.newBuilder().setToken(token).build()),
                token -> auth.closeWorld(
                        CloseRequest.newBuilder().setToken(token).build()),
                token -> auth.listMirrors(MirrorsRequest.newBuilder()
                        .setToken(token)
                        .setProtocolVersion(1)
                        .build()));
        String token = guest().getToken();
        assertThat(callsUntilLimited(token, calls.get(1))).isBetween(30, 100);
        calls.forEach(call -> assertThat(callsUntilLimited(token, call)).isLessThan(300));
        auth.logOut(token(token));
    }

    @Test
    void unknownTokensAreLimitedAndCostNobodyAValidOne() {
        String token = guest().getToken();
        assertThat(callsUntilLimited("unknown", unknown -> auth.logOut(token(unknown))))
                .isBetween(600, 2999);
        assertThat(callsUntilLimited("unknown", unknown -> auth.renew(token(unknown))))
                .isLessThan(300);
        auth.renew(token(token));
    }

    private static int callsUntilLimited(String token, Consumer<String> call) {
        int calls = 0;
        for (; calls < 3000; calls++) {
            Throwable failure = catchThrowable(() -> call.accept(token));
            if (failure != null
                    && RefusedException.in(failure).map(Refusal::getCause).orElseThrow() == Cause.RATE_LIMITED) {
                break;
            }
        }
        return calls;
    }

    private static void ticket(String token, String worldName) {
        service.getBean(ServiceDirectory.class)
                .publish(new MirrorEntry(
                        "m",
                        "127.0.0.1:1",
                        "127.0.0.1:1",
                        List.of("arena"),
                        100_000,
                        "",
                        List.of(new MirrorEntry.Hosted(world, "SERVING", 0, 0, 0)),
                        false));
        auth.issueTicket(TicketRequest.newBuilder()
                .setToken(token)
                .setWorld(worldName)
                .setGame("arena")
                .setPublicKey(ByteString.copyFrom(new byte[32]))
                .build());
    }
}
