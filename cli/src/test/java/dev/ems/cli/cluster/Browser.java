package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium, which can reach nothing but loopback. */
final class Browser implements AutoCloseable {
    final ChromeDriver driver;

    Browser() {
        ChromeOptions options = new ChromeOptions()
                .setBinary(TestProcesses.program("chromium").orElseThrow().toFile())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                        "--window-size=1600,1040");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        options.setCapability("goog:loggingPrefs", Map.of("browser", "SEVERE"));
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(TestProcesses.program("chromedriver")
                                .orElseThrow()
                                .toFile())
                        .build(),
                options);
    }

    /** Waits for an element whose own text starts so, and clicks it. */
    void click(String tag, String text) {
        TestCluster.eventually()
                .ignoreExceptions()
                .untilAsserted(() -> driver.findElement(By.xpath("//" + tag + "[starts-with(., '" + text + "')]"))
                        .click());
    }

    void type(String field, String text) {
        TestCluster.eventually()
                .ignoreExceptions()
                .untilAsserted(() -> driver.findElement(By.name(field)).sendKeys(text));
    }

    void awaitText(String... texts) {
        TestCluster.eventually()
                .untilAsserted(
                        () -> assertThat(driver.findElement(By.tagName("body")).getText())
                                .contains(texts));
    }

    Object script(String code, Object... arguments) {
        return driver.executeScript(code, arguments);
    }

    @Override
    public void close() {
        driver.quit();
    }
}
