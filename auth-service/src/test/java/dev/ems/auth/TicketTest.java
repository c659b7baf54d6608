package dev.ems.auth;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.database.CheckpointStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.MirrorList;
import dev.ems.protocol.internal.proto.MirrorsRequest;
import dev.ems.protocol.internal.proto.NewWorld;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.ticket.Tickets;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Who gets a ticket, and what it carries. */
class TicketTest extends RunningService {
    private static final ByteString KEY = ByteString.copyFrom(new byte[Signatures.KEY_BYTES]);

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

    @ParameterizedTest
    @CsvSource({"100, 0", "0, 0.7"})
    void aFullClusterRefusesANewWorldUntilItHasRoom(int players, double work) {
        NewWorld request = NewWorld.newBuilder()
                .setToken(guest().getToken())
                .setGame("arena")
                .setName("match-" + players)
                .setPrivate(true)
                .build();
        var hosted = List.of(new MirrorEntry.Hosted(world, "SERVING", players, players, 0));
        service.getBean(ServiceDirectory.class)
                .publish(new MirrorEntry(
                        "m1", "127.0.0.1:1", "127.0.0.1:1", List.of("arena"), 100, "", hosted, false, work, Map.of()));

        Refusal refusal = refusal(() -> auth.createWorld(request));

        assertThat(refusal.getCause()).isEqualTo(Cause.UNAVAILABLE);
        assertThat(refusal.getDetail()).contains("too busy");
        publishMirror();
        assertThat(auth.createWorld(request).getName()).isEqualTo(request.getName());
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
        assertThat(grant.getSavedAvatar()).isEqualTo(saved("newest").toByteString());
        assertThat(verified(grant).getAvatarSeat()).isEqualTo(3);
        assertThat(verified(grant).getAvatarHash()).isEqualTo(Tickets.avatarHash(grant.getSavedAvatar()));
    }

    @Test
    void playTimeCountsOnceHoweverOftenItIsReportedAndEndsWithTheEntitlement() {
        LoginReply guest = guest();
        service.getBean(AccountStanding.class).entitle(guest.getAccount(), null, 1L);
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

        service.getBean(AccountStanding.class)
                .entitle(guest.getAccount(), Instant.now().plusSeconds(3600), 0L);
        assertThat(ticket(guest).hasTicket()).isTrue();
    }

    @Test
    void aBanEndsAtItsExpiry() {
        LoginReply guest = guest();
        service.getBean(AccountStanding.class).ban(guest.getAccount(), "spam", Instant.parse("2999-01-01T00:00:00Z"));
        assertThat(refusal(() -> ticket(guest)).getDetail())
                .isEqualTo("the account is banned until 2999-01-01T00:00:00Z: spam");
        service.getBean(AccountStanding.class)
                .ban(guest.getAccount(), "spam", Instant.now().minusSeconds(1));
        assertThat(ticket(guest).hasTicket()).isTrue();
    }

    @Test
    void anAccountIsExportedWithoutItsSecretsAndDeletedWhole() {
        LoginReply login = auth.register(credentials("leaver", PASSWORD));
        save(login, "arena", 1, "avatar");
        assertThat(auth.exportAccount(token(login.getToken())).getJson())
                .contains(
                        "leaver",
                        Base64.getEncoder().encodeToString(saved("avatar").toByteArray()))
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
        service.getBean(ServiceDirectory.class)
                .publish(new MirrorEntry("m1", "127.0.0.1:1", "127.0.0.1:1", List.of("arena"), 100, "", hosted, false));
    }

    private static void save(LoginReply login, String game, long seat, String avatar) {
        Departed.Builder leaver = Departed.newBuilder()
                .setTicket(Tickets.issue(
                        TicketBody.newBuilder().setAccount(login.getAccount()).setSeat(seat),
                        service.getBean(ClusterKeys.class).ticketSigner()))
                .setAvatar(saved(avatar));
        CheckpointStore checkpoints = new CheckpointStore(service.getBean(JdbcClient.class));
        assertThat(checkpoints.write(
                        world,
                        0,
                        Snapshot.newBuilder()
                                .setSettings(WorldSettingsRules.defaults(game))
                                .addDeparted(leaver)
                                .build(),
                        checkpoints.server()))
                .isTrue();
    }

    private static SavedAvatar saved(String avatar) {
        return SavedAvatar.newBuilder()
                .setAvatar(ByteString.copyFromUtf8(avatar))
                .build();
    }

    private static TicketBody verified(Grant grant) {
        return service.getBean(ClusterKeys.class).tickets().verify(grant.getTicket());
    }
}
