package dev.ems.auth;

import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.rpc.GrpcPort;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Credentials;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Token;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The whole service, over TLS, on a real database and Hazelcast member. */
abstract class RunningService {
    static final String PASSWORD = "correct horse";

    private static EmbeddedDatabase postgres;
    static ConfigurableApplicationContext service;
    static OidcProvider provider;
    static OidcProvider secondProvider;
    static String[] arguments;
    private static ManagedChannel publicChannel;
    static ManagedChannel privateChannel;
    static AuthGrpc.AuthBlockingStub auth;
    static long world;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        provider = new OidcProvider();
        secondProvider = new OidcProvider();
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
                "ems.auth.providers[0].issuer",
                secondProvider.issuer,
                "ems.auth.providers[0].audiences",
                "android,ios",
                "ems.auth.failures-per-minute",
                "3",
                "ems.auth.logins-per-minute",
                "1000"));
        arguments = settings.entrySet().stream().map(setting -> "--" + setting).toArray(String[]::new);
        startService();
        WorldStore worlds = service.getBean(WorldStore.class);
        world = worlds.create(
                        WorldPlan.of("old", WorldSettingsRules.defaults("arena").build(), 1), 0)
                .orElseThrow()
                .id();
        worlds.create(
                WorldPlan.of("unserved", WorldSettingsRules.defaults("arena").build(), 1), 0);
        service.getBean(JdbcClient.class)
                .sql("UPDATE worlds SET woke_at = '2000-01-01'")
                .update();
    }

    static void startService() {
        service = AuthApplication.SERVICE.start(arguments);
        publicChannel = channelTo(service, "publicPort");
        privateChannel = channelTo(service, "privatePort");
        auth = AuthGrpc.newBlockingStub(publicChannel);
    }

    static ManagedChannel channelTo(ConfigurableApplicationContext replica, String port) {
        return replica.getBean(ServiceTransport.class)
                .channel(replica.getBean(port, GrpcPort.class).address());
    }

    static void stopService() {
        publicChannel.shutdownNow();
        privateChannel.shutdownNow();
        service.close();
    }

    @AfterAll
    static void stop() {
        stopService();
        postgres.close();
        provider.close();
        secondProvider.close();
    }

    static Token token(String text) {
        return Token.newBuilder().setToken(text).build();
    }

    static LoginReply guest() {
        return auth.logInAsGuest(GuestRequest.getDefaultInstance());
    }

    static Credentials credentials(String name, String password) {
        return Credentials.newBuilder().setName(name).setPassword(password).build();
    }

    static Refusal refusal(ThrowingCallable call) {
        return RefusedException.in(catchThrowable(call)).orElseThrow();
    }
}
