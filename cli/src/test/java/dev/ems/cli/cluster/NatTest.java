package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Two players on the networks that players really have. It needs Linux, iproute2 and nftables. */
@Tag("system")
@Timeout(300)
class NatTest {
    private static final NatNamespaces INTERNET = new NatNamespaces();
    private static final TestProcesses SERVER = new TestProcesses();
    private static Path data;

    private final TestProcesses homes = new TestProcesses();

    @TempDir
    Path folder;

    @BeforeAll
    @Timeout(300)
    static void start(@TempDir Path shared) throws IOException {
        assumeTrue(
                INTERNET.isPossible(), "iproute2 or nftables is missing, or this user may not make network namespaces");
        data = shared;
        INTERNET.build();
        SERVER.dev(INTERNET.inside("net"), data, "--host", NatNamespaces.SERVER, "--mirrors", 1, "--round", "50ms");
    }

    @AfterAll
    static void stop() {
        try (INTERNET) {
            SERVER.close();
        }
    }

    @AfterEach
    void leave() {
        homes.close();
    }

    /** Starts a player in home 1 and one in the home given, and waits until each has had 200 updates of the other. */
    private void play(Path cluster, String masquerade, String firstRule, String secondHome) throws IOException {
        INTERNET.configure(masquerade, firstRule);
        homes.java(
                INTERNET.inside("home1"),
                folder.resolve("first"),
                PlayerProcess.class,
                cluster.resolve("cluster.json"));
        homes.java(
                INTERNET.inside(secondHome),
                folder.resolve("second"),
                PlayerProcess.class,
                cluster.resolve("cluster.json"));
        for (String player : List.of("first", "second")) {
            eventually()
                    .untilAsserted(() -> assertThat(figure(player, "direct") + figure(player, "relayed"))
                            .as(Files.readString(folder.resolve(player)))
                            .isGreaterThan(200));
        }
    }

    private long figure(String player, String name) throws IOException {
        return Pattern.compile(name + "=(\\d+)\\s")
                .matcher(Files.readString(folder.resolve(player)))
                .results()
                .reduce((earlier, later) -> later)
                .map(found -> Long.parseLong(found.group(1)))
                .orElse(0L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"home2", "home1"})
    void playersBehindOrdinaryNatsOrTheSameOneGoDirect(String secondHome) throws IOException {
        play(data, "masquerade", "counter", secondHome);
        assertThat(List.of(figure("first", "direct"), figure("second", "direct")))
                .allMatch(updates -> updates > 100);
    }

    @ParameterizedTest
    @CsvSource({"masquerade fully-random, counter, 1", "masquerade, meta l4proto udp drop, 0"})
    void wherePunchingFailsOrUdpIsBlockedPlayIsRelayed(String masquerade, String firstRule, long udp)
            throws IOException {
        play(data, masquerade, firstRule, "home2");
        System.out.println(masquerade + ", " + firstRule + ": the longest gap between updates was "
                + figure("first", "gap") + " ms, and " + figure("first", "missed") + " rounds had none");
        assertThat(figure("first", "direct")).isZero();
        assertThat(figure("first", "udp")).isEqualTo(udp);
        assertThat(figure("first", "gap")).isLessThan(1000);
    }

    @Test
    void playResumesAtANewAddress() throws IOException {
        play(data, "masquerade", "counter", "home2");
        long before = figure("first", "relayed") + figure("first", "direct");
        INTERNET.changeAddressOfHome1();
        eventually().until(() -> figure("first", "relayed") + figure("first", "direct") > before + 60);
        System.out.println(
                "After a change of address, the longest gap between updates was " + figure("first", "gap") + " ms");
        assertThat(List.of(figure("first", "gap"), figure("second", "gap"))).allMatch(gapMs -> gapMs <= 2000);
    }

    /** Both streams are idle, since play is on UDP. Thirty-five seconds outlast the keep-alive of either end. */
    @Test
    void aSilentlyDroppedStreamIsNoticedAndAnIdleOneSurvives() throws IOException {
        play(data, "masquerade", "counter", "home2");
        long before = figure("second", "relayed") + figure("second", "direct");
        long startedAtNs = System.nanoTime();
        INTERNET.silenceStreamsOfHome1();
        eventually().until(() -> figure("first", "dials") > 1);
        long noticedMs = (System.nanoTime() - startedAtNs) / 1_000_000;
        eventually().until(() -> figure("second", "relayed") + figure("second", "direct") > before + 20 * 35);
        assertThat(figure("second", "dials")).isOne();
        assertThat(figure("first", "udp")).isOne();
        System.out.println("A silent stream was replaced after " + noticedMs
                + " ms; the longest gap between updates was " + figure("first", "gap") + " ms");
    }

    @Test
    void playersOnIpv6GoDirectThroughTheirFirewalls(@TempDir Path other) throws IOException {
        homes.dev(INTERNET.inside("net"), other, "--host", NatNamespaces.SERVER_6, "--mirrors", 1);
        play(other, "masquerade", "meta nfproto ipv4 drop", "home2");
        assertThat(figure("first", "direct")).isGreaterThan(100);
    }
}
