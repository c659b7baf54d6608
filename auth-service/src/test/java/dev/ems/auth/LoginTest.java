package dev.ems.auth;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jwt.PlainJWT;
import dev.ems.auth.account.NameIndexer;
import dev.ems.auth.account.OidcVerifier;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.Passwords;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.DeviceRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.UpgradeRequest;
import io.grpc.ManagedChannel;
import java.time.Duration;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The ways to log in, and their limits. */
class LoginTest extends RunningService {
    @Test
    void aNameIsOneAccountInAnyCase() {
        LoginReply registered = auth.register(credentials("Zoë'; --ß", PASSWORD));
        LoginReply again = auth.logIn(credentials("ZOË'; --SS", PASSWORD));
        assertThat(again.getAccount()).isEqualTo(registered.getAccount());
        assertThat(again.getName()).isEqualTo("Zoë'; --ß");
        assertThat(refusal(() -> auth.register(credentials("zoë'; --ss", PASSWORD)))
                        .getCause())
                .isEqualTo(Cause.NAME_TAKEN);
    }

    @Test
    void aWrongPasswordAndAnUnknownNameGetTheSameAnswer() {
        auth.register(credentials("ada", PASSWORD));
        Refusal wrong = refusal(() -> auth.logIn(credentials("ada", "incorrect horse")));
        assertThat(wrong.getCause()).isEqualTo(Cause.WRONG_CREDENTIALS);
        assertThat(refusal(() -> auth.logIn(credentials("nobody", PASSWORD)))).isEqualTo(wrong);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " ada", "a\nb", "a\0b", "a\u202eb", "123456789012345678901234567890123"})
    void aBadNameIsRefused(String name) {
        assertThat(refusal(() -> auth.register(credentials(name, PASSWORD))).getCause())
                .isEqualTo(Cause.INVALID_REQUEST);
    }

    @Test
    void aLookAlikeOfARegisteredNameIsRefusedAndOlderAccountsKeepTheirs() {
        JdbcClient jdbc = service.getBean(JdbcClient.class);
        List<String> older = List.of("pixel", "pіxel", "\u034F");
        older.forEach(name -> jdbc.sql(
                        "INSERT INTO accounts (name, name_key, password_hash, predates_skeletons) VALUES (?, ?, ?, true)")
                .params(name, name, Passwords.hash(PASSWORD))
                .update());
        new NameIndexer(jdbc).indexSome();
        assertThat(older)
                .allSatisfy(name -> assertThat(
                                auth.logIn(credentials(name, PASSWORD)).getName())
                        .isEqualTo(name));
        auth.register(credentials("rose", PASSWORD));
        assertThat(List.of("pixe1", "rоse"))
                .allSatisfy(name -> assertThat(refusal(() -> auth.register(credentials(name, PASSWORD)))
                                .getCause())
                        .isEqualTo(Cause.NAME_TAKEN));
    }

    @Test
    void aShortPasswordIsRefused() {
        assertThat(refusal(() -> auth.register(credentials("brief", "1234567"))).getDetail())
                .contains("8 to 256");
    }

    @Test
    void aDeviceComesBackToItsAccountAndKeepsItAfterAnUpgrade() {
        DeviceRequest device = DeviceRequest.newBuilder()
                .setDevice("0123456789abcdef")
                .setName("phone")
                .build();
        LoginReply first = auth.logInWithDevice(device);
        auth.upgrade(UpgradeRequest.newBuilder()
                .setToken(first.getToken())
                .setCredentials(credentials("grace", PASSWORD))
                .build());

        assertThat(List.of(auth.logInWithDevice(device), auth.logIn(credentials("grace", PASSWORD))))
                .extracting(LoginReply::getAccount)
                .containsOnly(first.getAccount());
        assertThat(auth.logInWithDevice(device.toBuilder()
                                .setDevice("another device's secret")
                                .build())
                        .getAccount())
                .isNotEqualTo(first.getAccount());
        assertThat(refusal(() -> auth.upgrade(UpgradeRequest.newBuilder()
                                .setToken(guest().getToken())
                                .setCredentials(credentials("GRACE", PASSWORD))
                                .build()))
                        .getCause())
                .isEqualTo(Cause.NAME_TAKEN);
    }

    @Test
    void onlyTheProvidersOwnLiveTokenForThisGameLogsIn() throws Exception {
        LoginReply first = auth.logInWithIdentity(token(provider.token(claims -> {})));
        assertThat(first.getName()).isEqualTo("Lin");
        assertThat(auth.logInWithIdentity(token(provider.token(claims -> claims.jwtID("2"))))
                        .getAccount())
                .isEqualTo(first.getAccount());

        try (OidcProvider impostor = new OidcProvider()) {
            assertThat(List.of(
                            provider.token(claims -> claims.audience("another game")),
                            provider.token(claims -> claims.expirationTime(new Date(0))),
                            provider.token(claims -> claims.issuer(impostor.issuer)),
                            impostor.token(claims -> claims.issuer(provider.issuer)),
                            new PlainJWT(provider.claims().build()).serialize(),
                            "nonsense"))
                    .map(jwt ->
                            refusal(() -> auth.logInWithIdentity(token(jwt))).getCause())
                    .containsOnly(Cause.WRONG_CREDENTIALS);
        }
    }

    @Test
    void eachProviderHasItsOwnAudiencesAndAccounts() throws Exception {
        long android = auth.logInWithIdentity(token(secondProvider.token(claims -> claims.audience("android"))))
                .getAccount();
        assertThat(auth.logInWithIdentity(token(secondProvider.token(claims -> claims.audience("ios"))))
                        .getAccount())
                .isEqualTo(android);
        assertThat(auth.logInWithIdentity(token(provider.token(claims -> {}))).getAccount())
                .as("the same subject at another issuer")
                .isNotEqualTo(android);
        String forTheFirst = secondProvider.token(claims -> claims.audience("game"));
        assertThat(refusal(() -> auth.logInWithIdentity(token(forTheFirst))).getCause())
                .isEqualTo(Cause.WRONG_CREDENTIALS);
    }

    @Test
    void unknownKeyIdsDoNotFloodTheProviderOrStopGoodTokens() throws Exception {
        int before = provider.requests.get();
        for (int number = 0; number < 30; number++) {
            String forged = provider.token("unknown-" + number, claims -> {});
            assertThat(refusal(() -> auth.logInWithIdentity(token(forged))).getCause())
                    .isIn(Cause.WRONG_CREDENTIALS, Cause.UNAVAILABLE);
        }
        assertThat(provider.requests.get() - before).isLessThanOrEqualTo(8);
        assertThat(auth.logInWithIdentity(token(provider.token(claims -> {}))).getName())
                .isEqualTo("Lin");
    }

    @Test
    void knownKeysOutlastTheirProvider() throws Exception {
        OidcProvider failing = new OidcProvider();
        OidcVerifier verifier = new OidcVerifier(Map.of(failing.issuer, Set.of("game")), Duration.ofMillis(1));
        String jwt = failing.token(claims -> {});
        verifier.verify(jwt);
        failing.close();
        for (long endNs = System.nanoTime() + 100_000_000; System.nanoTime() < endNs; ) {
            assertThat(verifier.verify(jwt).name()).isEqualTo("Lin");
        }
    }

    @Test
    void tokensSurviveARestartAndRevokedOnesStayRevoked() {
        LoginReply kept = guest();
        LoginReply revoked = guest();
        auth.logOut(token(revoked.getToken()));
        stopService();
        startService();

        assertThat(auth.renew(token(kept.getToken())).getAccount()).isEqualTo(kept.getAccount());
        assertThat(refusal(() -> auth.renew(token(revoked.getToken()))).getCause())
                .isEqualTo(Cause.LOGIN_EXPIRED);
    }

    @Test
    void wrongPasswordsAreCountedOverAllReplicas() {
        String[] other = Stream.of(arguments)
                .map(argument -> argument.startsWith("--ems.node.hazelcast-port")
                        ? "--ems.node.hazelcast-port=" + FreePorts.take()
                        : argument)
                .toArray(String[]::new);
        try (var replica = AuthApplication.SERVICE.start(other)) {
            ManagedChannel channel = channelTo(replica, "publicPort");
            List<Cause> causes;
            long minute;
            do {
                minute = System.currentTimeMillis() / 60_000;
                Credentials guess = credentials("target" + minute, PASSWORD);
                causes = Stream.of(auth, auth, auth, AuthGrpc.newBlockingStub(channel))
                        .map(stub -> refusal(() -> stub.logIn(guess)).getCause())
                        .toList();
            } while (minute != System.currentTimeMillis() / 60_000);
            channel.shutdownNow();
            assertThat(causes)
                    .containsExactly(
                            Cause.WRONG_CREDENTIALS,
                            Cause.WRONG_CREDENTIALS,
                            Cause.WRONG_CREDENTIALS,
                            Cause.RATE_LIMITED);
        }
    }
}
