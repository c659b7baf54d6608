package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.running.HostedWorlds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Certificates, handovers and {@code ems doctor}, on services that are set up one by one. */
@Tag("system")
@Timeout(300)
class DeploymentTest {
    @TempDir
    Path folder;

    private EmbeddedDatabase postgres;
    private SeparateServices services;

    @BeforeEach
    void start() {
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
        services = new SeparateServices(folder, postgres.database());
    }

    @AfterEach
    void stop() {
        services.close();
        postgres.close();
    }

    /** Returns the authority of a new certificate for localhost, which takes the place of the last one. */
    private String issueStudioCertificate(String name) throws IOException {
        KeyGenerator.generate(folder.resolve(name));
        Files.copy(
                folder.resolve(name + "/service.pem"), folder.resolve("tls.crt"), StandardCopyOption.REPLACE_EXISTING);
        Files.copy(
                folder.resolve(name + "/service.key"), folder.resolve("tls.key"), StandardCopyOption.REPLACE_EXISTING);
        return Files.readString(folder.resolve(name + "/ca.pem"));
    }

    @Test
    void aStudiosOwnCertificateServesBesideTheClustersAndBothAreRenewedDuringPlay() throws Exception {
        String studio = issueStudioCertificate("first");
        services.auth(
                "ems.auth.certificate=" + folder.resolve("tls.crt"),
                "ems.auth.certificate-key=" + folder.resolve("tls.key"));
        services.master("ems.world.mirrors=1");
        services.referee("one");
        String address = "localhost:" + services.authPort;
        try (EmsClient byName = EmsClient.connectByName(address, studio);
                EmsClient released = services.connect();
                EmsClient publicTrust = EmsClient.connectByName(address)) {
            var ann = SeparateServices.join(byName, byName.logInAsGuest("ann").join());
            var bob =
                    SeparateServices.join(released, released.logInAsGuest("bob").join());
            assertThatThrownBy(publicTrust.logInAsGuest("eve")::join)
                    .cause()
                    .returns(Reason.UNTRUSTED_SERVER, refusal -> ((EmsException) refusal).reason());

            String renewed = issueStudioCertificate("second");
            KeyGenerator.generate(folder.resolve("next"));
            for (String file : List.of("ca.pem", "service.pem", "service.key")) {
                Files.copy(
                        folder.resolve("next").resolve(file),
                        services.keys.resolve(file),
                        StandardCopyOption.REPLACE_EXISTING);
            }
            try (EmsClient later = EmsClient.connectByName(address, renewed)) {
                Account cy = eventually()
                        .ignoreExceptions()
                        .until(() -> later.logInAsGuest("cy").join(), Objects::nonNull);
                assertThat(Stream.of(ann, bob, SeparateServices.join(later, cy)))
                        .allSatisfy(session -> assertThat(session.command(new ScoreGame.Earn(1)))
                                .succeedsWithin(Duration.ofSeconds(30)));
            }
            assertThat(doctor(0, address, "--by-name", "--ca", folder.resolve("second/ca.pem")))
                    .contains("answers over UDP");
        }
    }

    @Test
    void aWorldsOnlyMirrorHandsItOverBeforeItStops() throws Exception {
        services.auth();
        services.master("ems.world.mirrors=1");
        services.referee("one");
        services.awaitReady("one");
        try (EmsClient client = services.connect()) {
            var ann = SeparateServices.join(client, client.logInAsGuest("ann").join());
            services.referee("spare");
            services.awaitReady("spare");
            String history = "SELECT max(history) FROM checkpoints";
            ann.storedCommand(new ScoreGame.Earn(1)).join();
            long founded =
                    postgres.database().jdbc().sql(history).query(Long.class).single();

            services.stop("one");

            assertThat(ann.storedCommand(new ScoreGame.Earn(1))).succeedsWithin(Duration.ofSeconds(60));
            assertThat(postgres.database().jdbc().sql(history).query(Long.class).single())
                    .as("the world never stopped")
                    .isEqualTo(founded);
        }
    }

    @Test
    void aNewMirrorIsReadyOnlyOnceItServesTheWorldThatNeedsIt() {
        services.auth();
        services.master("ems.world.mirrors=2");
        services.referee("one");
        services.awaitReady("one");
        services.referee("two");
        services.awaitReady("two");
        assertThat(services.bean("two", HostedWorlds.class).all())
                .map(world -> world.status().phase())
                .containsExactly(WorldStatus.Phase.SERVING);
    }

    @Test
    void theDoctorNamesEachFaultOnAPlayersWay() throws Exception {
        String address = "127.0.0.1:" + services.authPort;
        Path ca = services.keys.resolve("ca.pem");
        assertThat(doctor(1, address, "--ca", ca)).contains("FAIL  auth", "cannot reach");
        services.auth();
        services.master("ems.world.mirrors=2");
        KeyGenerator.generate(folder.resolve("other"));
        assertThat(doctor(1, address, "--ca", folder.resolve("other/ca.pem"))).contains("another cluster's");
        assertThat(doctor(2, address)).contains("DNS name");
        assertThat(doctor(1, address, "--ca", ca)).contains("no referee is running");

        services.referee("lost", "ems.referee.advertise=127.0.0.1:" + FreePorts.take());
        eventually()
                .untilAsserted(() -> assertThat(doctor(1, address, "--ca", ca))
                        .contains("open its TCP port", "none of its mirrors can be reached"));
        services.referee("found");
        eventually()
                .untilAsserted(() -> assertThat(doctor(0, address, "--ca", ca))
                        .contains("answers over TCP", "answers over UDP", "ok    world vault", "see the warnings"));
        doctor(1, address, "--ca", ca, "--strict");
        postgres.close();
        assertThat(doctor(1, address, "--ca", ca)).contains("cannot reach its database");
    }

    private static String doctor(int status, Object... arguments) {
        return TestCluster.ems(
                status, Stream.concat(Stream.of("doctor"), Stream.of(arguments)).toList());
    }
}
