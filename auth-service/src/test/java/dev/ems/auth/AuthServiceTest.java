package dev.ems.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
import com.nimbusds.jwt.PlainJWT;
import dev.ems.platform.database.Standing;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.Transport;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.DeviceRequest;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.proto.Token;
import dev.ems.protocol.internal.proto.UpgradeRequest;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.protocol.internal.ticket.Tickets;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The whole service, over TLS, on a real database and Hazelcast member. */
class AuthServiceTest {
    private static final String PASSWORD = "correct horse";
    private static final ByteString KEY = ByteString.copyFrom(new byte[Signatures.KEY_BYTES]);

    private static EmbeddedDatabase postgres;
    private static ConfigurableApplicationContext service;
    private static Provider provider;
    private static String[] arguments;
    private static ManagedChannel publicChannel;
    private static ManagedChannel privateChannel;
    private static AuthGrpc.AuthBlockingStub auth;
    private static long world;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        provider = new Provider();
        KeyGenerator.generate(folder.resolve("keys"));
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
        int gridPort = FreePorts.take();
        Map<String, String> settings = new HashMap<>(postgres.database().settings());
        settings.putAll(Map.of(
                "logging.level.root", "warn",
                "server.port", "0",
                "ems.auth.port", "0",
                "ems.node.private-port", "0",
                "ems.node.keys", folder.resolve("keys").toString(),
                "ems.node.hazelcast-port", "" + gridPort,
                "ems.node.hazelcast-members", "127.0.0.1:" + gridPort));
        settings.putAll(Map.of(
                "ems.auth.oidc-issuer",
                provider.issuer,
                "ems.auth.oidc-audience",
                "game",
                "ems.auth.failures-per-minute",
                "3",
                "ems.auth.logins-per-minute",
                "1000"));
        arguments = settings.entrySet().stream().map(setting -> "--" + setting).toArray(String[]::new);
        startService();
        Worlds worlds = service.getBean(Worlds.class);
        world = worlds.create(WorldPlan.of("old", Settings.defaults("arena").build(), 1), 0)
                .orElseThrow()
                .id();
        worlds.create(WorldPlan.of("unserved", Settings.defaults("arena").build(), 1), 0);
        service.getBean(JdbcClient.class)
                .sql("UPDATE worlds SET woke_at = '2000-01-01'")
                .update();
    }

    private static void startService() {
        service = AuthApplication.SERVICE.start(arguments);
        publicChannel = channelTo(service, "publicPort");
        privateChannel = channelTo(service, "privatePort");
        auth = AuthGrpc.newBlockingStub(publicChannel);
    }

    private static ManagedChannel channelTo(ConfigurableApplicationContext replica, String port) {
        return replica.getBean(Transport.class)
                .channel(replica.getBean(port, Listener.class).address());
    }

    private static void stopService() {
        publicChannel.shutdownNow();
        privateChannel.shutdownNow();
        service.close();
    }

    @AfterAll
    static void stop() {
        stopService();
        postgres.close();
        provider.close();
    }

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
    void aShortPasswordIsRefused() {
        assertThat(refusal(() -> auth.register(credentials("brief", "1234567"))).getDetail())
                .contains("8 to 256");
    }

    @Test
    void anExpiredLoginGetsNoTicket() {
        LoginReply guest = guest();
        service.getBean(JdbcClient.class)
                .sql("UPDATE login_tokens SET expires_at = now() WHERE account = ?")
                .param(guest.getAccount())
                .update();
        assertThat(refusal(() -> ticket(guest)).getCause()).isEqualTo(Cause.LOGIN_EXPIRED);
    }

    @Test
    void mirrorsAreListedForTheGamesPublicWorlds() {
        MirrorList list = mirrors(Limits.PROTOCOL_VERSION, "", "arena");

        assertThat(list.getMirrorsList()).extracting(MirrorAddress::getMirror).containsExactly("m1");
    }

    @ParameterizedTest
    @CsvSource({
        "9, '', arena, PROTOCOL_MISMATCH, version 9",
        "1, '', chess, UNKNOWN_WORLD, this cluster runs arena",
        "1, nowhere, arena, UNKNOWN_WORLD, nowhere",
        "1, old, chess, GAME_MISMATCH, chess",
        "1, unserved, arena, UNAVAILABLE, no mirror serves"
    })
    void eachReasonNotToListMirrorsHasItsOwnError(int version, String name, String game, Cause cause, String words) {
        Refusal refusal = refusal(() -> mirrors(version, name, game));
        assertThat(refusal.getCause()).isEqualTo(cause);
        assertThat(refusal.getDetail()).contains(words);
    }

    @Test
    void eachTicketHasAHigherSeatAndANewSession() {
        LoginReply guest = guest();
        TicketBody first = verified(ticket(guest));
        TicketBody second = verified(ticket(guest));
        assertThat(List.of(first.getSeat(), second.getSeat())).containsExactly(1L, 2L);
        assertThat(second.getSession()).isNotEqualTo(first.getSession());
        assertThat(first.getWorld()).isEqualTo(world);
        assertThat(first.getName()).isEqualTo(guest.getName()).startsWith("guest-");
        assertThat(first.getAvatarHash()).isEqualTo(Tickets.avatarHash(ByteString.EMPTY));
    }

    @Test
    void anOlderOrRepeatedSaveNeverOverwrites() {
        LoginReply guest = guest();
        save(guest, "arena", 1, "first");
        save(guest, "arena", 3, "newest");
        save(guest, "arena", 2, "late");
        save(guest, "arena", 3, "repeat");
        save(guest, "chess", 4, "another game");
        Grant grant = ticket(guest);
        assertThat(grant.getSavedAvatar().toStringUtf8()).isEqualTo("newest");
        assertThat(verified(grant).getAvatarSeat()).isEqualTo(3);
        assertThat(verified(grant).getAvatarHash()).isEqualTo(Tickets.avatarHash(grant.getSavedAvatar()));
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

        try (Provider impostor = new Provider()) {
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

    @Test
    void playTimeCountsOnceHoweverOftenItIsReportedAndEndsWithTheEntitlement() {
        LoginReply guest = guest();
        service.getBean(Standing.class).entitle(guest.getAccount(), null, 1L);
        LongFunction<List<Removal>> report = seconds -> AvatarsGrpc.newBlockingStub(privateChannel)
                .meter(Usage.newBuilder()
                        .addVisits(Visit.newBuilder()
                                .setId(-7)
                                .setAccount(guest.getAccount())
                                .setWorld(world)
                                .setPlayedUs(seconds * 1_000_000))
                        .build())
                .getRemovalsList();

        assertThat(LongStream.of(40, 40, 30, 59).mapToObj(report)).allMatch(List::isEmpty);
        assertThat(report.apply(60))
                .extracting(removal -> removal.getReason().getCause())
                .containsExactly(Cause.NOT_ENTITLED);
        assertThat(refusal(() -> ticket(guest)).getCause()).isEqualTo(Cause.NOT_ENTITLED);

        service.getBean(Standing.class)
                .entitle(guest.getAccount(), Instant.now().plusSeconds(3600), 0L);
        assertThat(ticket(guest).hasTicket()).isTrue();
    }

    @Test
    void aBanEndsAtItsExpiry() {
        LoginReply guest = guest();
        service.getBean(Standing.class).ban(guest.getAccount(), "spam", Instant.parse("2999-01-01T00:00:00Z"));
        assertThat(refusal(() -> ticket(guest)).getDetail())
                .isEqualTo("the account is banned until 2999-01-01T00:00:00Z: spam");
        service.getBean(Standing.class)
                .ban(guest.getAccount(), "spam", Instant.now().minusSeconds(1));
        assertThat(ticket(guest).hasTicket()).isTrue();
    }

    @Test
    void anAccountIsExportedWithoutItsSecretsAndDeletedWhole() {
        LoginReply login = auth.register(credentials("leaver", PASSWORD));
        save(login, "arena", 1, "avatar");
        assertThat(auth.exportAccount(token(login.getToken())).getJson())
                .contains("leaver", "YXZhdGFy")
                .doesNotContain("argon2");

        auth.deleteAccount(token(login.getToken()));
        save(login, "arena", 2, "a save that was on its way");
        assertThat(service.getBean(JdbcClient.class)
                        .sql("SELECT count(*) FROM avatars WHERE account = ?")
                        .param(login.getAccount())
                        .query(Long.class)
                        .single())
                .isZero();
        assertThat(refusal(() -> auth.logIn(credentials("leaver", PASSWORD))).getCause())
                .isEqualTo(Cause.WRONG_CREDENTIALS);
    }

    private static Token token(String text) {
        return Token.newBuilder().setToken(text).build();
    }

    private static LoginReply guest() {
        return auth.logInAsGuest(GuestRequest.getDefaultInstance());
    }

    private static MirrorList mirrors(int version, String name, String game) {
        String token = guest().getToken();
        publishMirror();
        return auth.listMirrors(MirrorsRequest.newBuilder()
                .setToken(token)
                .setProtocolVersion(version)
                .setWorld(name)
                .setGame(game)
                .build());
    }

    private static Grant ticket(LoginReply login) {
        publishMirror();
        return auth.issueTicket(TicketRequest.newBuilder()
                .setToken(login.getToken())
                .setWorld("old")
                .setGame("arena")
                .setPublicKey(KEY)
                .build());
    }

    private static void publishMirror() {
        var hosted = List.of(new MirrorEntry.Hosted(world, "SERVING", 0, 0, 0));
        service.getBean(Grid.class).publish(new MirrorEntry("m1", "p:1", "q:1", List.of("arena"), 100, "", hosted));
    }

    private static void save(LoginReply login, String game, long seat, String avatar) {
        AvatarsGrpc.newBlockingStub(privateChannel)
                .save(AvatarSave.newBuilder()
                        .setAccount(login.getAccount())
                        .setGame(game)
                        .setSeat(seat)
                        .setAvatar(ByteString.copyFromUtf8(avatar))
                        .build());
    }

    private static TicketBody verified(Grant grant) {
        return service.getBean(Keys.class).tickets().verify(grant.getTicket());
    }

    private static Credentials credentials(String name, String password) {
        return Credentials.newBuilder().setName(name).setPassword(password).build();
    }

    private static Refusal refusal(ThrowingCallable call) {
        return Refused.in(catchThrowable(call)).orElseThrow();
    }
}
