package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.collect.Iterables;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;

/** The console in a real browser. It needs Chromium and its driver on the PATH. */
@org.junit.jupiter.api.Tag("system")
@Timeout(300)
class ConsoleTest {
    private static final String NAME = "<script>document.title=1</script";
    private static final String MAP = "document.querySelector('.map canvas')";

    @Test
    void anOperatorWatchesOpensAVerdictAndBansAPlayer(@TempDir Path data) throws InterruptedException, IOException {
        assumeTrue(TestProcesses.program("chromedriver").isPresent(), "Chromium's driver is missing");
        try (TestCluster testCluster = new TestCluster(ClusterPlan.in(data)
                        .withMirrors(2)
                        .withWorld(world -> world.setSize(60).setRecordUs(600_000_000)));
                Browser browser = new Browser()) {
            testCluster.operator("val", "viewer");
            browser.driver.get(testCluster.cluster.console());
            browser.type("name", "val");
            browser.type("password", "a password");
            browser.click("button", "Sign in");
            browser.click("a", "Mirrors");
            browser.awaitText("referee-2", "agree");
            assertThat(browser.driver.findElement(By.tagName("main")).getText()).doesNotContain("Drain");

            var ann = testCluster.join("<img src=x onerror=alert(1)>", 1, CheatHooks.HONEST);
            browser.driver.get(testCluster.cluster.signInLink());
            browser.awaitText("1 / 1000", "referee-1");
            assertThat(browser.driver.getCurrentUrl()).doesNotContain("token");
            Object standing =
                    eventually().until(() -> browser.script("return " + MAP + ".toDataURL()"), Objects::nonNull);
            ann.send(new ScoreGame.Pace(30));
            eventually().until(() -> !standing.equals(browser.script("return " + MAP + ".toDataURL()")));

            testCluster.join(NAME, 2, new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS));
            browser.click("a", "Cheats");
            browser.click("a", "Verdict 1");
            browser.awaitText(NAME, "FIRST UPDATE", "SECOND UPDATE", "Pace[speed=0.0]");
            eventually()
                    .until(() -> ann.stats().confirmedRound()
                            > testCluster.admin("verdicts").at("/0/round").asLong() + 100);
            browser.click("a", "Watch the recording");
            browser.awaitText("the cheat is in");

            browser.click("a", "Live");
            browser.awaitText("1 / 1000");
            eventually()
                    .until(() -> browser.script(
                                    "const map = " + MAP + ", box = map.getBoundingClientRect();"
                                            + "map.dispatchEvent(new MouseEvent('click', {clientX: box.x + 8 + (box.width - 16) * arguments[0] / 60, clientY: box.y + 8}));"
                                            + "return document.querySelector('.inspector').hidden",
                                    ann.view().self().avatar().x())
                            .equals(false));
            browser.awaitText("<img src=x onerror=alert(1)>", "by UDP");
            browser.click("button", "Ban");
            browser.type("reason", "<b>rude</b>\n");
            assertThat(ann.ended().join().reason()).isEqualTo(Reason.BANNED);
            eventually()
                    .until(() -> browser.script("return " + MAP + ".ariaLabel").equals("A map of 0 players"));

            browser.click("a", "Players");
            browser.awaitText(NAME, "banned", "<b>rude</b>");
            browser.click("a", "Worlds");
            browser.click("button", "Settings");
            browser.type("region", "eu\n");
            browser.click("a", "Audit");
            browser.awaitText("change world", "region: none → eu", "<b>rude</b>");
            browser.type("action", "ban");
            eventually()
                    .until(() -> !browser.driver
                            .findElement(By.tagName("main"))
                            .getText()
                            .contains("change world"));
            workByKeyboard(testCluster, browser);
            fitEveryPage(browser);
            assertThat(browser.driver.manage().logs().get("browser").getAll())
                    .as("errors, which blocked markup would raise too")
                    .isEmpty();
        }
    }

    private static void workByKeyboard(TestCluster testCluster, Browser browser) {
        var bea = testCluster.join("Béa with-a-very-long-name-indeed", 1, CheatHooks.HONEST);
        testCluster
                .join("WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW", 2, CheatHooks.HONEST)
                .send(new ScoreGame.Pace(3));
        browser.tabTo("Operators");
        browser.press(Keys.ENTER);
        browser.tabTo("New operator");
        browser.press(Keys.ENTER);
        browser.awaitText("A new password");
        browser.press("kim" + Keys.TAB + Keys.TAB + "a password" + Keys.ENTER);
        browser.awaitText("kim");
        browser.tabTo("Live");
        browser.press(Keys.ENTER);
        browser.tabTo("A map of 2");
        browser.press(Keys.ARROW_RIGHT);
        browser.tabTo("Béa");
        browser.press(Keys.ENTER);
        browser.tabTo("Entitle");
        String account = browser.driver.getCurrentUrl().replaceFirst(".*/", "");
        testCluster.admin("entitle", account, "--until", "2999-01-31");
        browser.press(Keys.ENTER);
        browser.awaitText("The last paid day");
        assertThat(browser.driver.findElement(By.name("lastPaidDay")).getDomProperty("value"))
                .isEqualTo("2999-01-31");
        browser.type("minutesLeft", "90\n");
        browser.awaitText("paid through 2999-01-31, ", "min left", "the direct link worked");
        assertThat(bea.ended()).isNotDone();
    }

    /** The screenshots are left in the build folder, for a person to look at. */
    private static void fitEveryPage(Browser browser) throws IOException {
        String player = browser.driver.getCurrentUrl().replaceFirst(".*#", "");
        Map<String, String> pages = Map.of(
                "live",
                "by UDP",
                "worlds",
                "public",
                "mirrors",
                "agree",
                "cheats",
                "Verdict 1",
                "verdict/1",
                "Signature",
                "players",
                "plays freely",
                player,
                "the direct link worked",
                "audit",
                "region",
                "operators",
                "kim",
                "recordings",
                "awake");
        for (int width : List.of(1400, 390)) {
            browser.resize(width, width < 500 ? 1500 : 1000);
            for (String page : Iterables.concat(pages.keySet(), List.of("playback/1", "worlds/settings"))) {
                browser.script("location.hash = arguments[0]", page);
                if (page.equals("live")) {
                    browser.tabTo("A map of 2");
                    browser.press(Keys.ARROW_RIGHT);
                } else if (page.endsWith("settings")) {
                    browser.click("button", "Settings");
                }
                browser.awaitText(pages.getOrDefault(page, "round"));
                browser.saveScreenshot(Path.of(
                        "target",
                        "screenshots",
                        page.replaceAll("/\\d+", "").replace('/', '-') + "-" + width + ".png"));
                assertThat(browser.overflowing()).as(page + " at " + width).isEqualTo(List.of());
            }
        }
    }
}
