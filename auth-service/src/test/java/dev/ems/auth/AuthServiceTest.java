package dev.ems.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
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
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.ticket.Tickets;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
    private static ManagedChannel publicChannel;
    private static ManagedChannel privateChannel;
    private static AuthGrpc.AuthBlockingStub auth;
    private static long world;

    @BeforeAll
    static void start(@TempDir Path folder) {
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
        service = AuthApplication.SERVICE.start(
                settings.entrySet().stream().map(setting -> "--" + setting).toArray(String[]::new));
        Transport transport = service.getBean(Transport.class);
        publicChannel =
                transport.channel(service.getBean("publicPort", Listener.class).address());
        privateChannel =
                transport.channel(service.getBean("privatePort", Listener.class).address());
        auth = AuthGrpc.newBlockingStub(publicChannel);
        Worlds worlds = service.getBean(Worlds.class);
        world = worlds.define("old", Settings.defaults("arena").build())
                .orElseThrow()
                .getId();
        worlds.define("unserved", Settings.defaults("arena").build());
    }

    @AfterAll
    static void stop() {
        publicChannel.shutdownNow();
        privateChannel.shutdownNow();
        service.close();
        postgres.close();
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
    void mirrorsAreListedForTheGamesOldestWorld() {
        MirrorList list = mirrors(Limits.PROTOCOL_VERSION, "", "arena");
        assertThat(list.getWorld()).isEqualTo("old");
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
                .setPublicKey(KEY)
                .build());
    }

    private static void publishMirror() {
        var hosted = List.of(new MirrorEntry.Hosted(world, "SERVING", 1, 1, 0, 0));
        service.getBean(Grid.class).publish(new MirrorEntry("m1", "p:1", "q:1", List.of("arena"), 100, hosted));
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
